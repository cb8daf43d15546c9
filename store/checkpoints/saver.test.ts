import { validate } from "@langchain/langgraph-checkpoint-validation";
import { testDatabase } from "../../testing/database.js";
import { Saver } from "./saver.js";

const db = await testDatabase();

validate({
  checkpointerName: "fourfold",
  createCheckpointer: () => new Saver(db),
  destroyCheckpointer: () =>
    db.exec(
      "delete from fourfold.checkpoints; delete from fourfold.checkpoint_values; delete from fourfold.checkpoint_writes",
    ),
});

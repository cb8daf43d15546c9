// Runs a registered pattern and dies at the point that it is given, or with none recovers what the last child left.
import { appendFileSync } from "node:fs";
import { setTimeout as pause } from "node:timers/promises";
import { Annotation, Send, START, StateGraph } from "@langchain/langgraph";
import { createFourfold, definePattern, defineTool } from "fourfold";
import { z } from "zod";

const [database, world = "", point] = process.argv.slice(2);
const reach = (here) => void (here === point && process.kill(process.pid, "SIGKILL"));

const book = defineTool({
  ...{
    name: "book",
    description: "Book an item",
    effect: "write",
    input: z.object({ item: z.string(), id: z.string() }),
  },
  run({ item }) {
    appendFileSync(world, `${item}\n`);
    reach(`inside ${item}`);
  },
});
const State = Annotation.Root({ id: Annotation(), item: Annotation(), answer: Annotation() });
const trip = definePattern({
  ...{ name: "trip", description: "Arrange a trip", tools: [book] },
  graph: (run) =>
    new StateGraph(State)
      .addNode("begin", async () => ({ id: await run.observe("id", () => crypto.randomUUID()) }))
      .addNode("book", async ({ id, item }) => {
        // The process that recovers the run comes to the items in the other order.
        await pause((item === "room") === Boolean(point) ? 0 : 50);
        await run.call(book, { id, item });
        reach(`after ${item}`);
        return {};
      })
      .addNode("end", () => ({ answer: "Booked." }))
      .addEdge(START, "begin")
      .addConditionalEdges("begin", ({ id }) => ["room", "seat"].map((item) => new Send("book", { id, item })))
      .addEdge("book", "end"),
});

const app = await createFourfold({ database, patterns: [trip], leaseMs: 1000 });
if (point) await app.ask("Go", { pattern: trip.name });
let [result] = await app.recover();
while (!result) [result] = await pause(100).then(() => app.recover());
const review = result.review && (await app.review(result.review.id));
if (review) result = await app.decide(review.id, { decision: "approve" });
console.log(
  JSON.stringify({ asked: review?.kind, status: result.status, same: (await app.replay(result.runId)).same }),
);
await app.close();

import { expect, it } from "vitest";
import { scriptedModel } from "../../models/scripted.js";
import { testApp } from "../../testing/app.js";
import { ordering } from "../../testing/tea-shop.js";
import { workbench } from "../../testing/workbench.js";

it("goes on with a turn's own task, though the run that it said yes to has asked again since", async () => {
  const { workflows, step, workflow, calls } = workbench();
  const held = { approval: () => true };
  const first = workflow(
    step("a", { confirm: true }, held),
    step("b", { confirm: true }, { args: ({ results }) => results }),
  );
  const second = workflow(step("c", { effect: "read" }, held));
  const model = scriptedModel(() => ({ answer: "yes", tasks: [ordering(second)] }));
  const app = await testApp({ workflows, model });
  const approve = async ({ runId }) => app.decide((await app.run(runId)).result.review.id, { decision: "approve" });

  const asked = await app.execute(first);
  const turn = await app.ask("Yes, and look the other thing up too", { conversationId: asked.conversationId });
  expect((await approve(asked)).status).toBe("needs_input");
  expect([(await approve(turn)).runId, calls(turn)]).toEqual([turn.runId, ["c"]]);
});

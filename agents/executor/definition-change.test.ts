import { beforeAll, expect, it } from "vitest";
import type { Result } from "../../core/result.js";
import type { Fourfold } from "../../runtime/fourfold.js";
import { testApp } from "../../testing/app.js";
import { freshDatabase } from "../../testing/database.js";
import { hang, workbench } from "../../testing/workbench.js";
import { defineWorkflow, type Workflow } from "../../workflows/workflow.js";

const { workflows, step, workflow, calls } = workbench();
const [a, b, c] = [step("a"), step("b", {}, { approval: () => true }), step("c")];
const inFlight = { runId: "", reached: (): void => {} };
const stuck = step("stuck", {
  run(_, { runId }) {
    inFlight.runId = runId;
    inFlight.reached();
    return hang();
  },
});
const [extended, rejected, reordered, removed, turnedDown] = [1, 2, 3, 4, 5].map(() => workflow(a, b));
const crashed = workflow(a, stuck);

const waiting = new Map<string | undefined, Result>();
let app: Fourfold;

beforeAll(async () => {
  const database = await freshDatabase();
  const before = await testApp({ database, workflows, leaseMs: 1000 });
  for (const name of [extended, rejected, reordered, removed, turnedDown])
    waiting.set(name, await before.execute(name!));
  await new Promise<void>((resolve) => {
    inFlight.reached = resolve;
    before.execute(crashed).catch(() => {});
  });
  await before.close({ timeoutMs: 0 });

  const changed = (old: Workflow): Workflow =>
    defineWorkflow({ ...old, steps: old.name === reordered ? [c, a, b] : [a, b, c] });
  app = await testApp({ database, workflows: workflows.filter(({ name }) => name !== removed).map(changed) });
});

const decide = (result: Result | undefined, decision: "approve" | "reject"): Promise<Result> =>
  app.decide(result!.review!.id, { decision });

it("asks again before going on under a changed definition", async () => {
  const asked = await decide(waiting.get(extended), "approve");
  expect([(await app.review(asked.review!.id)).kind, calls(asked)]).toEqual(["definition_changed", ["a"]]);
  const result = await decide(asked, "approve");
  expect([result.status, calls(result)]).toEqual(["completed", ["a", "b", "c"]]);
});

it("rolls back when the change is rejected", async () => {
  const result = await decide(await decide(waiting.get(rejected), "approve"), "reject");
  expect([result.status, calls(result)]).toEqual(["rolled_back", ["a", "undo a"]]);
});

it("does not ask about the change when the step itself was rejected", async () => {
  expect((await decide(waiting.get(turnedDown), "reject")).status).toBe("rolled_back");
});

it.each([
  ["begins with other steps", reordered],
  ["is gone", removed],
])("rolls back, even if approved, when the definition %s", async (_, name) => {
  const result = await decide(await decide(waiting.get(name), "approve"), "approve");
  expect([result.status, result.error?.code, calls(result)]).toEqual([
    "rolled_back",
    "definition_changed",
    ["a", "undo a"],
  ]);
});

it("does not forget a call that was under way when the old process stopped", async () => {
  await expect
    .poll(() => app.recover().then(() => app.run(inFlight.runId)), { timeout: 30_000 })
    .toMatchObject({ status: "awaiting_review" });
  const result = await decide((await app.run(inFlight.runId)).result, "approve");
  expect(result).toMatchObject({
    status: "awaiting_review",
    answer: expect.stringMatching(/"stuck" .* may be in effect/),
  });
  expect(calls(result)).toEqual(["a", "stuck", "undo a"]);
});

it("replays a run through the change that it met", async () => {
  for (const name of [extended, rejected, turnedDown]) {
    expect((await app.replay(waiting.get(name)!.runId)).difference).toBeUndefined();
  }
});

import { beforeAll, expect, it } from "vitest";
import type { Fourfold } from "../../runtime/fourfold.js";
import { testApp } from "../../testing/app.js";
import { decline, plannerBench } from "../../testing/planner-bench.js";
import { call, plan } from "../../testing/scripted-planner.js";
import type { PlannerOptions } from "./options.js";

const bench = plannerBench();
let given: Required<Pick<PlannerOptions, "state" | "approval">>;
let app: Fourfold;
beforeAll(async () => {
  const planner: PlannerOptions = { state: (run) => given.state(run), approval: (write) => given.approval(write) };
  app = await testApp({ ...bench.options, planner });
});
const once = (tool: string) => bench.play(app, [{ plans: [plan(call(tool, { key: "a" }))] }]);

it("lets a policy waive an approval, but only with a plain no", async () => {
  given = { state: () => [], approval: ({ tool, reasons }) => !(tool === "send" && reasons.join() === "irreversible") };
  expect((await once("send")).status).toBe("completed");
  given.approval = () => undefined as never;
  expect((await once("send")).status).toBe("awaiting_review");
  given.approval = decline;
  expect([(await once("send")).error?.code, bench.effects]).toEqual(["approval_failed", []]);
});

it("dry-runs a write again after its approval, in case the world has moved", async () => {
  given = { state: () => ["a"], approval: () => true };
  const waiting = await once("take");
  given.state = () => [];
  const result = await app.decide(waiting.review?.id ?? "", { decision: "approve" });
  expect([result.status, result.error?.code, bench.effects]).toEqual(["refused", "precondition_failed", []]);
});

it("does nothing when the state cannot be read", async () => {
  given = { state: decline, approval: () => false };
  expect([(await once("take")).error?.code, bench.effects]).toEqual(["state_unavailable", []]);
});

it("says what is missing when there is no model, or no tool", async () => {
  const code = async (options: object) =>
    (await (await testApp({ ...bench.options, ...options })).ask("Do it", { pattern: "planner" })).error?.code;
  expect(await code({ model: null })).toBe("model_required");
  expect(await code({ tools: [] })).toBe("no_tools");
});

import { expect, it, vi } from "vitest";
import type { EventBody } from "../../core/events.js";
import { LOCAL_OPERATOR } from "../../core/principal.js";
import type { Result } from "../../core/result.js";
import { createRunModel } from "../../models/run-model.js";
import { type Fourfold, servicesOf } from "../../runtime/fourfold.js";
import { graphRunner } from "../../runtime/graph-runner.js";
import { createRun, eventsOf, scratchJournal } from "../../runtime/run.js";
import { collect, testApp } from "../../testing/app.js";
import { freshDatabase } from "../../testing/database.js";
import { decline, plannerBench } from "../../testing/planner-bench.js";
import { call, plan, scriptedPlanner } from "../../testing/scripted-planner.js";
import { createGuard } from "../../workflows/guard.js";
import { plannerGraph } from "./graph.js";
import type { PlannerSetup } from "./setup.js";

const bench = plannerBench();
const steps = (...calls: string[]) => ({
  plans: [plan(...calls.map((each) => call(each.split(" ")[0] ?? "", { key: each.split(" ")[1] })))],
});
const approve = (app: Fourfold, { review }: Result) => app.decide(review?.id ?? "", { decision: "approve" });

it("repeats no write after a crash, and has a person confirm a goal that stayed behind", async () => {
  const options = { ...bench.options, database: await freshDatabase(), leaseMs: 1000 };
  const first = await testApp(options);
  const does = { "set b": () => new Promise(() => {}) };
  bench.play(first, [steps("set a", "set b", "set c")], { does }).catch(() => {});
  await vi.waitFor(() => expect(bench.effects).toContain("set b"), 60_000);
  await first.close({ timeoutMs: 0 });

  const second = await testApp({ ...options, leaseMs: undefined });
  const [inDoubt] = await vi.waitUntil(() => second.recover().then((runs) => runs.length > 0 && runs), 60_000);
  expect((await second.review(inDoubt?.review?.id ?? "")).kind).toBe("unknown_outcome");
  const unconfirmed = await approve(second, inDoubt as Result);
  expect(unconfirmed.answer).toContain("goal check could not be made");
  expect(await approve(second, unconfirmed)).toMatchObject({ status: "completed", usage: { calls: 1 } });
  expect(bench.effects).toEqual(["set a", "set b", "set c"]);
  expect((await second.verifyAudit()).ok).toBe(true);
});

it("replays a run from its log, calling nothing", async () => {
  const state = vi.fn(() => ["a"]);
  const goal = vi.fn(() => true);
  const app = await testApp({ ...bench.options, planner: { state } });
  const rounds = [{ ...steps("take a", "read x", "set b"), writes: ["send"] }, steps("read y", "send c")];
  const result = await approve(app, await bench.play(app, rounds, { goal, does: { "read x": decline } }));
  expect(result.status).toBe("completed");
  const recording = (await collect(app.events(result.runId))) as EventBody[];

  const calls = () => [bench.effects.length, state.mock.calls.length, goal.mock.calls.length];
  const before = calls();
  const model = scriptedPlanner([]);
  const { outcome } = await drive(app, result, recording, model, { options: { state } }, recording);
  expect(result).toMatchObject(JSON.parse(JSON.stringify(outcome)));
  expect([calls(), model.requests]).toEqual([before, []]);
});

it("offers past plans as hints, except those that name a hidden tool", async () => {
  const app = await testApp(bench.options);
  const result = await bench.play(app, [], { principal: { id: "ann", roles: [] } });
  const past = (tool: string) => ({ request: `Once, ${tool} worked`, steps: [{ tool, args: {} }] });
  const model = scriptedPlanner([]);
  const log = (await collect(app.events(result.runId))) as EventBody[];
  await drive(app, result, log, model, { recall: async () => [past("set"), past("payroll")] });
  expect(JSON.stringify(model.requests)).toContain("Once, set worked");
  expect(JSON.stringify(model.requests)).not.toContain("payroll");
});

/** Runs the graph by itself on the task of a logged run, and stores nothing. */
function drive(
  app: Fourfold,
  { runId, route }: Result,
  log: EventBody[],
  model: ReturnType<typeof scriptedPlanner>,
  setup: Partial<PlannerSetup>,
  recording?: EventBody[],
) {
  const task = eventsOf(log, "run.started")[0]?.task ?? { request: "", principal: LOCAL_OPERATOR };
  const journal = scratchJournal(runId);
  const startedAt = new Date(Reflect.get(log[0] ?? {}, "at"));
  const run = createRun(journal, {
    principal: task.principal,
    startedAt,
    signal: new AbortController().signal,
    recording,
  });
  const { settings, db } = servicesOf(app);
  const graph = plannerGraph({ tools: settings.tools, guard: createGuard(), ...setup });
  return graphRunner(graph, db)({ ...run, task, route, model: createRunModel(model, run, {}), emitText() {} }, journal);
}

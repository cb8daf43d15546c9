import { expect, it, vi } from "vitest";
import type { Result } from "../../core/result.js";
import type { Fourfold } from "../../runtime/fourfold.js";
import { testApp } from "../../testing/app.js";
import { freshDatabase } from "../../testing/database.js";
import { decline, plannerBench } from "../../testing/planner-bench.js";
import { call, plan } from "../../testing/scripted-planner.js";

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
  expect((await second.review(unconfirmed.review?.id ?? "")).summary).toContain("goal check could not be made");
  expect(await approve(second, unconfirmed)).toMatchObject({ status: "completed", usage: { calls: 1 } });
  expect(bench.effects).toEqual(["set a", "set b", "set c"]);
  expect((await second.verifyAudit()).ok).toBe(true);
  expect((await second.replay(unconfirmed.runId)).difference).toBeUndefined();
});

it("replays a run from its log, calling nothing", async () => {
  const state = vi.fn(() => ["a"]);
  const goal = vi.fn(() => true);
  const app = await testApp({ ...bench.options, planner: { state } });
  const rounds = [{ ...steps("take a", "read x", "set b"), writes: ["send"] }, steps("read y", "send c")];
  const result = await approve(app, await bench.play(app, rounds, { goal, does: { "read x": decline } }));
  expect(result.status).toBe("completed");

  const calls = () => [bench.effects, bench.requests(), state.mock.calls, goal.mock.calls].map(({ length }) => length);
  const before = calls();
  expect((await app.replay(result.runId)).difference).toBeUndefined();
  expect(calls()).toEqual(before);
});

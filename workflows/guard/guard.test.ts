import { afterEach, describe, expect, it, vi } from "vitest";
import { FourfoldError } from "../../core/errors.js";
import type { EventBody } from "../../core/events.js";
import { LOCAL_OPERATOR } from "../../core/principal.js";
import type { Run } from "../../core/run.js";
import { createRun, scratchJournal } from "../../runtime/run/create-run.js";
import { fail, hang, workbench } from "../../testing/workbench.js";
import type { Tool } from "../tool.js";
import { createBreakers } from "./breakers.js";
import type { Call } from "./call.js";
import { createGuard } from "./guard.js";

const start = { steps: [], verdicts: {} };
const lost = new FourfoldError("lease_lost", "Another process has the run.");
afterEach(() => vi.useRealTimers());

/** A run in memory, whose `trace` shows its events and commits in order. */
function runOf({ earlier = [], ...setting }: Partial<Run> & { earlier?: readonly EventBody[] } = {}) {
  const journal = scratchJournal("run");
  for (const event of earlier) journal.append(event);
  const { signal = new AbortController().signal, recording } = setting;
  const base = createRun(journal, { principal: LOCAL_OPERATOR, startedAt: new Date(), signal, recording });
  const trace: string[] = [];
  const run: Run = {
    ...base,
    log: (event) => void (trace.push(event.type) && base.log(event)),
    commit: async () => void trace.push("commit"),
    commitOutcome: async () => void trace.push("commit"),
    shared: () => ({ state: fail, publish: fail }),
    ...setting,
  };
  return { run, trace, events: journal.events };
}

function callOf(tool: Partial<Tool> = {}, safeguards: Partial<Call> = {}): { call: Call; calls(): string[] } {
  const bench = workbench();
  const call = { ...bench.step("a", tool), key: "k", args: () => ({ n: 1 }), ...safeguards };
  return { call, calls: () => bench.calls({ runId: "run" }) };
}

describe("the guarded call", () => {
  it.each([
    ["a read", { effect: "read" }, ["call.started", "call.finished"]],
    ["an idempotent write", { idempotent: true }, ["call.started", "commit", "call.finished"]],
    ["any other write", {}, ["call.started", "commit", "call.finished", "commit"]],
  ] as const)("commits no more and no less than %s needs", async (_, tool, expected) => {
    const { run, trace } = runOf();
    await createGuard().call(run, callOf(tool).call, start);
    expect(trace).toEqual(expected);
  });

  it("calls nothing when the intent cannot be committed", async () => {
    const { call, calls } = callOf();
    await expect(createGuard().call(runOf({ commit: () => Promise.reject(lost) }).run, call, start)).rejects.toBe(lost);
    expect(calls()).toEqual([]);
  });

  it("reports an outcome as late when its commit fails after the run has gone on", async () => {
    const reportLate = vi.fn();
    const commitOutcome = vi.fn<Run["commitOutcome"]>(async () => {});
    await createGuard().call(runOf({ commitOutcome, reportLate }).run, callOf().call, start);
    expect(reportLate).not.toHaveBeenCalled();
    commitOutcome.mock.lastCall?.[0]();
    await vi.waitFor(() => expect(reportLate).toHaveBeenCalledOnce());
    expect(reportLate.mock.lastCall?.[0]).toMatchObject({ key: "k", undo: false });
  });

  it("logs nothing more once the lease is lost", async () => {
    const lease = new AbortController();
    const { run, trace } = runOf({ signal: lease.signal });
    const { call } = callOf({ run: () => Promise.all([hang(), lease.abort(lost)]) });
    await expect(createGuard().call(run, call, start)).rejects.toBe(lost);
    expect(trace).toEqual(["call.started", "commit"]);
  });

  it("refuses when a check hangs", async () => {
    vi.useFakeTimers();
    const result = createGuard().call(runOf().run, callOf({}, { rules: [{ name: "x", check: hang }] }).call, start);
    await vi.runAllTimersAsync();
    expect((await result).step).toMatchObject({ status: "refused", error: { code: "rule_violated" } });
  });

  it("leaves an idempotent write in doubt when repeating it after a crash fails", async () => {
    const first = runOf();
    await createGuard().call(first.run, callOf({ idempotent: true }).call, start);
    const { call } = callOf({ idempotent: true, retries: 0, run: fail });
    const { review } = await createGuard().call(runOf({ earlier: first.events.slice(0, 1) }).run, call, start);
    expect(review?.kind).toBe("unknown_outcome");
  });
});

describe("a replay", () => {
  it("gives the recorded call, verification and undo, and runs none of the user's code", async () => {
    const original = runOf();
    const live = callOf({}, { verify: () => false }).call;
    const made = await createGuard().call(original.run, live, start);
    const undone = await createGuard().undo(original.run, made.step, live.tool, 0);

    const { run } = runOf({ recording: original.events });
    const spy = vi.fn();
    const { call, calls } = callOf({}, { when: spy, args: spy, approval: spy, verify: spy });
    expect(await createGuard().call(run, call, start)).toEqual(made);
    expect(await createGuard().undo(run, made.step, call.tool, 0)).toEqual(undone);
    expect([calls(), spy.mock.calls]).toEqual([[], []]);
  });

  it.each([
    ["tool", callOf({ name: "other" })],
    ["arguments", callOf({}, { proposed: { n: 2 } })],
    ["place", callOf({}, { key: "elsewhere" })],
  ])("diverges on a call that differs in its %s", async (_, { call, calls }) => {
    const original = runOf();
    await createGuard().call(original.run, callOf().call, start);
    const replayed = createGuard().call(runOf({ recording: original.events }).run, call, start);
    await expect(replayed).rejects.toMatchObject({ code: "replay_diverged" });
    expect(calls()).toEqual([]);
  });
});

it("lets one trial call through an open circuit after a pause, and closes it on success", () => {
  let now = 0;
  const breakers = createBreakers(() => now);
  for (let i = 0; i < 5; i++) breakers.record("pay", false);
  expect([breakers.admits("pay"), breakers.admits("ship")]).toEqual([false, true]);
  now = 10_000;
  expect([breakers.admits("pay"), breakers.admits("pay")]).toEqual([true, false]);
  breakers.record("pay", true);
  expect(breakers.admits("pay")).toBe(true);
});

import { describe, expect, it, vi } from "vitest";
import { scriptedModel } from "../../models/scripted.js";
import { collect, testApp } from "../../testing/app.js";
import { alice, bob, createDesk } from "../../testing/desk.js";
import { servicesOf } from "../fourfold.js";

const { workflows, waiting, effectsOn } = createDesk();
const modelSignals: AbortSignal[] = [];
const model = scriptedModel(({ signal }) => new Promise(() => modelSignals.push(signal!)));

// Two instances on one database, as two servers would be.
const here = await testApp({ workflows, model });
const { database } = servicesOf(here).settings;
const there = await testApp({ database, workflows });

const reached = (orderId: string) => vi.waitUntil(() => waiting.get(orderId), 60_000);
const latest = async () => (await there.runs({ limit: 1 })).items[0]!.runId;

describe("cancel", () => {
  it("reaches a tool in another instance, and what was done is undone", async () => {
    const running = here.execute("slow", { orderId: "1" });
    const { signal } = await reached("1");
    expect(await there.cancel(await latest())).toMatchObject({ status: "cancelled" });
    expect(await running).toMatchObject({ status: "cancelled" });
    expect(signal.aborted).toBe(true);
    expect(effectsOn("1")).toEqual(["reserve", "undo reserve"]);
  });

  it("reaches a model call in another instance", async () => {
    const running = here.ask("Think about tea", { pattern: "reasoner" });
    await vi.waitUntil(() => modelSignals.length, 60_000);
    await there.cancel(await latest());
    expect(await running).toMatchObject({ status: "cancelled", error: { code: "cancelled" } });
    expect(modelSignals.every(({ aborted }) => aborted)).toBe(true);
  });

  it("withdraws the review of a waiting run, and undoes its earlier steps", async () => {
    const { review, runId } = await here.execute("two_approvals", { orderId: "2" }, { principal: alice });
    const second = await here.decide(review!.id, { decision: "approve" });
    expect(await there.cancel(runId, { principal: alice })).toMatchObject({ status: "cancelled" });
    expect(await there.review(second.review!.id)).toMatchObject({ status: "cancelled" });
    expect(effectsOn("2")).toEqual(["reserve", "undo reserve"]);
  });

  it("does nothing to a run that has ended, and starts nothing for a signal that has aborted", async () => {
    const done = await here.execute("refund_order", { orderId: "3" });
    expect(await there.cancel(done.runId)).toEqual(done);
    expect(await here.execute("refund_order", { orderId: "3" }, { signal: AbortSignal.abort() })).toMatchObject({
      status: "cancelled",
    });
    expect(effectsOn("3")).toEqual(["refund"]);
  });

  it("stops a run that is out of time", async () => {
    const result = await here.ask("Think about tea", { pattern: "reasoner", budget: { ms: 50 } });
    expect(result).toMatchObject({ status: "failed", error: { code: "budget_exceeded" } });
  });
});

describe("an idempotency key", () => {
  it("gives one run to calls that race in two instances", async () => {
    const options = { idempotencyKey: "k1", principal: alice };
    const results = await Promise.all(
      [here, there, here].map((app) => app.execute("refund_order", { orderId: "4" }, options)),
    );
    expect(results).toEqual([results[0], results[0], results[0]]);
    expect(effectsOn("4")).toEqual(["refund"]);
  });

  it("is an error with other input, and means nothing to another principal", async () => {
    const again = (principal: typeof alice) =>
      here.execute("refund_order", { orderId: "5" }, { idempotencyKey: "k1", principal });
    await expect(again(alice)).rejects.toMatchObject({ code: "idempotency_conflict" });
    expect(await again(bob)).toMatchObject({ status: "completed" });
  });
});

describe("recover", () => {
  it("leaves alone a run whose holder is alive", async () => {
    const running = here.execute("slow", { orderId: "6" });
    const { finish } = await reached("6");
    expect([...(await there.recover()), ...(await here.recover())]).toEqual([]);
    finish();
    expect(await running).toMatchObject({ status: "completed" });
  });

  it("finishes a run that was left behind, without repeating its write", async () => {
    const leaving = await testApp({ database, workflows, leaseMs: 300 });
    const left = leaving.execute("slow", { orderId: "7" }, { idempotencyKey: "k2" }).catch((error) => error);
    await reached("7");
    waiting.delete("7");
    await leaving.close({ timeoutMs: 0 });
    expect(await left).toMatchObject({ code: "lease_lost" });

    const asking = await testApp({ database, workflows, leaseMs: 300 });
    await expect(asking.execute("slow", { orderId: "7" }, { idempotencyKey: "k2" })).rejects.toThrow("Call recover()");
    const recovering = Promise.all([here.recover(), there.recover()]);
    (await reached("7")).finish();
    expect((await recovering).flat()).toMatchObject([{ status: "completed" }]);
    expect(effectsOn("7")).toEqual(["reserve", "refund"]);
  });
});

describe("events", () => {
  it("gives every event once and in order to a reader in another instance, from any point", async () => {
    const running = here.execute("slow", { orderId: "8" });
    const { finish } = await reached("8");
    const runId = await latest();
    const following = collect(there.events(runId, { after: 2 }));
    finish();
    const [events, result] = [await following, await running];
    expect(events.map((event) => "seq" in event && event.seq)).toEqual(events.map((_, index) => index + 3));
    expect(events.at(-1)).toMatchObject({ type: "run.ended", result });
    expect(await collect(there.events(runId, { after: events.length + 2 }))).toEqual([]);
  });

  it("does not lose the run when its reader leaves", async () => {
    for await (const event of there.stream("refund order 12")) if (event.type === "run.started") break;
    await vi.waitFor(() => expect(effectsOn("12")).toEqual(["refund"]), 60_000);
  });

  it("shows a principal its own runs and no others", async () => {
    const { runId } = await here.execute("refund_order", { orderId: "10" }, { principal: alice });
    const asBob = { principal: bob };
    for (const attempt of [
      () => here.run(runId, asBob),
      () => here.cancel(runId, asBob),
      () => collect(here.events(runId, asBob)),
    ]) {
      await expect(attempt()).rejects.toMatchObject({ code: "not_found" });
    }
    expect((await here.runs(asBob)).items.map(({ principalId }) => principalId)).toEqual(["bob"]);
  });

  it("leaves a log that verifies", async () => {
    expect(await there.verifyAudit()).toMatchObject({ ok: true, problems: [] });
  });
});

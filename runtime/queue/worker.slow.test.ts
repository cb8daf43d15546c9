import { beforeAll, describe, expect, it, vi } from "vitest";
import { FourfoldError } from "../../core/errors.js";
import { scriptedModel } from "../../models/scripted.js";
import { collect, testApp } from "../../testing/app.js";
import { alice, bob, createDesk } from "../../testing/desk.js";
import { ended, until } from "../../testing/queue.js";
import { type Fourfold, servicesOf } from "../fourfold.js";

const { workflows, waiting, effectsOn } = createDesk();
const order = (workflow: string, orderId: string) => ({ workflow, input: { orderId } });
const reached = (orderId: string) => until(() => waiting.get(orderId));

let providerIsDown = true;
const model = scriptedModel((request) => {
  if (providerIsDown) throw new FourfoldError("model_unavailable", "The provider is away.");
  return request.output?.name === "draft" ? { claims: [] } : { pattern: "synthesizer", reason: "A question." };
});

let app: Fourfold;
const jobs = () => servicesOf(app).db.query<{ data: unknown }>("select data from fourfold.job");
/** What a crash leaves: a run that is marked as running, and that nobody drives. */
const crash = async (orderId: string) => {
  await reached(orderId);
  waiting.delete(orderId);
  servicesOf(app).held.abandonAll();
};

beforeAll(async () => {
  const worker = { concurrency: 2, attempts: 3, backoffMs: 10 };
  app = await testApp({ workflows, model, worker, leaseMs: 1500 });
});

describe("with no worker", () => {
  it("keeps a queued run, once for one idempotency key, with a job that holds only its id", async () => {
    const options = { principal: alice, idempotencyKey: "k" };
    const { runId } = await app.enqueue(order("refund_order", "1"), options);
    expect(await app.enqueue(order("refund_order", "1"), options)).toEqual({ runId });
    expect(await app.run(runId)).toMatchObject({ status: "queued", principalId: "alice" });
    expect(await jobs()).toEqual([{ data: { runId } }]);
  });

  it("accepts no run whose job cannot be stored", async () => {
    const { db } = servicesOf(app);
    await db.exec("alter table fourfold.job add constraint full_up check (false) not valid");
    await expect(app.enqueue(order("refund_order", "2"))).rejects.toThrow("full_up");
    await db.exec("alter table fourfold.job drop constraint full_up");
    expect((await app.runs()).items).toHaveLength(1);
  });

  it("cancels a queued run", async () => {
    const { runId } = await app.enqueue(order("refund_order", "3"));
    expect(await app.cancel(runId)).toMatchObject({ status: "cancelled" });
  });

  it("refuses what another process could not honour", async () => {
    await expect(app.enqueue("Tidy up", { goal: (() => true) as never })).rejects.toThrow("another process");
    await expect(app.enqueue({ workflow: "nothing" })).rejects.toMatchObject({ code: "not_found" });
    await expect(app.enqueue(null as never)).rejects.toMatchObject({ code: "invalid_input" });
    await expect(app.work({ concurrency: 0 })).rejects.toMatchObject({ code: "invalid_input" });
  });
});

describe("a worker", () => {
  beforeAll(() => app.work());

  it("runs what was queued before it started, and not what was cancelled", async () => {
    const result = await app.execute("refund_order", { orderId: "1" }, { principal: alice, idempotencyKey: "k" });
    expect(result.status).toBe("completed");
    await until(async () => (await jobs()).length === 0);
    expect([effectsOn("1"), effectsOn("3")]).toEqual([["refund"], []]);
  });

  it("lets others pass a slow run, and takes no more than its concurrency", async () => {
    const slow = await app.enqueue(order("slow", "4"));
    await reached("4");
    for (const id of ["5", "6"]) await ended(app, await app.enqueue(order("refund_order", id)));
    await app.enqueue(order("slow", "7"));
    await reached("7");
    const third = await app.enqueue(order("refund_order", "8"));
    await app.execute("refund_order", { orderId: "8b" });
    expect(await app.run(third.runId)).toMatchObject({ status: "queued" });
    for (const id of ["4", "7"]) waiting.get(id)?.finish();
    expect(await ended(app, third)).toMatchObject({ status: "completed" });
    expect(await ended(app, slow)).toMatchObject({ status: "completed" });
  });

  it("takes over an interrupted run without repeating its write, and whoever waits for it gets the Result", async () => {
    await app.enqueue(order("slow", "10"), { idempotencyKey: "k10" });
    await crash("10");
    const asking = app.execute("slow", { orderId: "10" }, { idempotencyKey: "k10" });
    (await reached("10")).finish();
    expect(await asking).toMatchObject({ status: "completed" });
    expect(effectsOn("10")).toEqual(["reserve", "refund"]);
  });

  it("parks a run that keeps going down with its worker, and goes on with it after a redrive", async () => {
    const { runId } = await app.enqueue(order("slow", "11"), { idempotencyKey: "k11" });
    for (let attempt = 0; attempt < 3; attempt++) await crash("11");
    await expect(app.execute("slow", { orderId: "11" }, { idempotencyKey: "k11" })).rejects.toMatchObject({
      code: "dead_letter",
    });
    expect((await app.deadLetters()).items).toMatchObject([{ runId, workflow: "slow", attempts: 3 }]);
    expect(await app.recover()).toEqual([]);
    await expect(app.deadLetters({ principal: bob })).rejects.toMatchObject({ code: "forbidden" });
    await expect(app.redrive(runId, { principal: bob })).rejects.toMatchObject({ code: "forbidden" });

    const redrives = await Promise.allSettled([app.redrive(runId), app.redrive(runId)]);
    expect(redrives.map(({ status }) => status).sort()).toEqual(["fulfilled", "rejected"]);
    (await reached("11")).finish();
    expect(await ended(app, { runId })).toMatchObject({ status: "completed" });
    expect(effectsOn("11")).toEqual(["reserve", "refund"]);
    expect((await app.deadLetters()).items).toEqual([]);
  });

  it("drives runs that have gone down twice one at a time, so that the culprit does not take the other along", async () => {
    const ids = ["20", "21"];
    const runs = await Promise.all(ids.map((id) => app.enqueue(order("slow", id))));
    for (let attempt = 0; attempt < 2; attempt++) {
      await Promise.all(ids.map(reached));
      for (const id of ids) waiting.delete(id);
      servicesOf(app).held.abandonAll();
    }
    const first = await until(() => ids.find((id) => waiting.has(id)));
    // This takes another sweep, and gives the worker time to look for suspects again.
    const { runId } = await app.execute("hurried", { orderId: "22" });
    await until(async () => (await app.run(runId)).endedAt);
    const statuses = await Promise.all(runs.map(async ({ runId }) => (await app.run(runId)).status));
    expect(ids.filter((id) => waiting.has(id))).toEqual([first]);
    expect(statuses.filter((status) => status === "queued")).toHaveLength(1);
    for (const id of [first, ...ids.filter((id) => id !== first)]) (await reached(id)).finish();
    for (const run of runs) expect(await ended(app, run)).toMatchObject({ status: "completed" });
  });

  it("retries through a provider's outage with a growing backoff, and the run still replays", async () => {
    await app.ingest([{ id: "tea", title: "Tea", text: "Green tea is steeped for two minutes." }]);
    const { runId } = await app.enqueue("How long is green tea steeped?", { pattern: "synthesizer" });
    await until(async () => (await app.deadLetters()).items.length);
    expect((await app.deadLetters()).items).toMatchObject([{ runId, error: { code: "model_unavailable" } }]);
    providerIsDown = false;
    await app.redrive(runId);
    const events = await collect(app.events(runId));
    const [first = 0, second = 0] = events.flatMap((event) => ("delayMs" in event ? [event.delayMs] : []));
    expect(second).toBeGreaterThan(2 * first);
    expect(events.at(-1)).toMatchObject({ result: { status: "abstained" } });
    expect(await app.replay(runId)).toMatchObject({ same: true });
  });

  it("closes a review that has expired", async () => {
    const { runId } = await app.execute("hurried", { orderId: "12" });
    await until(async () => (await app.run(runId)).endedAt);
    expect((await app.reviews({ runId, status: "all" })).items).toMatchObject([{ status: "expired" }]);
    expect(effectsOn("12")).toEqual([]);
  });

  it("runs a job that a dead worker had fetched and not begun, and a run whose job is gone", async () => {
    const idle = await testApp({ workflows });
    const restored = await idle.enqueue(order("refund_order", "13b"));
    await servicesOf(idle).db.exec("delete from fourfold.job");
    const queued = await idle.enqueue(order("refund_order", "13"));
    expect(await (await servicesOf(idle).queue.open()).fetch("runs", 1)).toHaveLength(1);
    await servicesOf(idle).db.exec("update fourfold.job set started_on = now() - interval '1 minute'");
    await idle.work();
    for (const run of [queued, restored]) expect(await ended(idle, run)).toMatchObject({ status: "completed" });
  });

  it("finishes the runs in hand when it is closed, and leaves a log that verifies", async () => {
    expect(await app.verifyAudit()).toMatchObject({ ok: true });
    await app.enqueue(order("slow", "14"));
    const { finish } = await reached("14");
    const closed = vi.fn();
    const closing = app.close().then(closed);
    await expect(app.enqueue(order("slow", "15"))).rejects.toMatchObject({ code: "closed" });
    expect(closed).not.toHaveBeenCalled();
    finish();
    await closing;
    expect(effectsOn("14")).toEqual(["reserve", "refund"]);
  });
});

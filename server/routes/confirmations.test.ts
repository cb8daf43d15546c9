import { beforeEach, expect, test } from "vitest";
import { collect, testApp } from "../../testing/app.js";
import { consentShop } from "../../testing/consent-shop.js";
import { alice } from "../../testing/desk.js";
import { eventsIn, keyFor, type Sent, testServer } from "../../testing/server.js";

const { workflows, writes, reset } = consentShop();
const app = await testApp({ workflows });
const { send, read, server, url } = await testServer(app);
const [key, admin] = [await keyFor(app, alice), await keyFor(app, { id: "root", roles: ["admin"] })];
beforeEach(reset);

async function asked() {
  const result = await read("/v1/workflows/refund_order/execute", { key, json: { input: { orderId: "1" } } });
  const path = `/v1/confirmations/${result.confirmation.id}`;
  const answer = (decision: string, more?: Sent) => send(path, { key, json: { decision }, ...more });
  return { runId: result.runId, path, answer };
}

test("takes a yes from the requester alone, once", async () => {
  const { runId, answer } = await asked();
  expect([(await answer("yes", { key: admin })).status, (await answer("maybe")).status]).toEqual([404, 400]);
  const replies = await Promise.all([answer("yes"), answer("yes"), answer("yes")]);
  expect(replies.map(({ status }) => status).sort()).toEqual([200, 409, 409]);
  expect(await replies.find(({ ok }) => ok)?.json()).toMatchObject({ runId, status: "completed" });
  expect([(await answer("no")).status, writes]).toEqual([409, ["refund 1"]]);
});

test("streams the turn, which ends with the Result of the run that asked", async () => {
  const { runId, answer } = await asked();
  const logOf = async () => collect(eventsIn(await send(`/v1/runs/${runId}/events`, { key })));
  expect((await logOf()).at(-1)?.data.type).toBe("run.waiting");
  const last = (await collect(eventsIn(await answer("no", { headers: { Accept: "text/event-stream" } })))).at(-1)?.data;
  expect(last).toMatchObject({ type: "run.ended", result: { runId, status: "cancelled" } });
  expect(await read(`/v1/runs/${last.runId}`, { key })).toMatchObject({ status: "completed", result: { runId } });
  expect([(await logOf()).at(-1)?.data.type, writes]).toEqual(["run.ended", []]);
});

test("gives the same Result for the same key, and refuses that key for the other answer", async () => {
  const { answer } = await asked();
  const headers = { "Idempotency-Key": "once" };
  const first = await (await answer("yes", { headers })).json();
  expect(await (await answer("yes", { headers })).json()).toEqual(first);
  expect(await (await answer("no", { headers })).json()).toMatchObject({ code: "idempotency_conflict" });
});

test.each([
  ["yes", "completed", ["refund 1"]],
  ["no", "cancelled", []],
])("gives a %s whose reply was lost its own Result", async (decision, status, made) => {
  const { path, answer } = await asked();
  const headers = { Authorization: `Bearer ${key}`, "Content-Type": "application/json" };
  const body = JSON.stringify({ decision });
  await server.fetch(new Request(url + path, { method: "POST", headers, body, signal: AbortSignal.abort() }));
  const repeat = await answer(decision);
  expect([repeat.headers.get("Idempotent-Replayed"), (await repeat.json()).status, writes]).toEqual([
    "true",
    status,
    made,
  ]);
});

test("queues a yes for a worker", async () => {
  const { runId, path, answer } = await asked();
  const accepted = await answer("yes", { headers: { Prefer: "respond-async" } });
  const { pathname } = new URL(accepted.headers.get("Location")!, url + path);
  expect([accepted.status, writes]).toEqual([202, []]);
  await app.work();
  const events = await collect(eventsIn(await send(`${pathname}/events`, { key })));
  expect([events.at(-1)?.data.result, writes]).toMatchObject([{ runId, status: "completed" }, ["refund 1"]]);
});

import { expect, test, vi } from "vitest";
import { servicesOf } from "../../runtime/fourfold.js";
import { collect, testApp } from "../../testing/app.js";
import { alice, createDesk } from "../../testing/desk.js";
import { eventsIn, type Sent, testServer } from "../../testing/server.js";
import { createApiKey, revokeApiKey } from "../access/api-keys.js";
import { eventStream, type Frame } from "./event-stream.js";

const desk = createDesk();
const app = await testApp({ workflows: desk.workflows });
const key = "admin-key";
const { send } = await testServer(app, { apiKey: key, heartbeatMs: 20 });
const reached = (orderId: string) => vi.waitUntil(() => desk.waiting.get(orderId), 60_000);
const slow = "/v1/workflows/slow/execute";
const streamed = (orderId: string): Sent => ({
  key,
  json: { input: { orderId } },
  headers: { Accept: "text/event-stream" },
});

/** A run that has gone silent in the middle. */
async function silentRun(orderId: string) {
  void app.execute("slow", { orderId }, { principal: alice });
  const { finish } = await reached(orderId);
  return { finish, path: `/v1/runs/${(await app.runs({ limit: 1 })).items[0]!.runId}/events` };
}

test("keeps a silent stream alive behind a buffering proxy, and closes it after the last event", async () => {
  const response = await send(slow, streamed("1"));
  expect(response.headers.get("X-Accel-Buffering")).toBe("no");
  expect(response.headers.get("Cache-Control")).toContain("no-transform");
  const { finish } = await reached("1");
  let text = "";
  for await (const chunk of response.body!.pipeThrough(new TextDecoderStream())) {
    text += chunk;
    if (text.endsWith(": heartbeat\n\n".repeat(3))) finish();
  }
  expect(text).toMatch(/id: \d+\ndata: [^\n]*"run.ended"[^\n]*"completed"[^\n]*\n\n(: heartbeat\n\n)*$/);
});

test("gives a dropped client every later event from another server, once and in order", async () => {
  const before = [];
  for await (const frame of eventsIn(await send(slow, streamed("2")))) if (before.push(frame) === 2) break;
  const { runId } = before[0]!.data;
  const other = await testServer(app, { apiKey: key });
  const resume = (id: unknown) =>
    other.send(`/v1/runs/${runId}/events`, { key, headers: { "Last-Event-ID": `${id}` } });
  const after = collect(eventsIn(await resume(before[1]!.id)));
  (await reached("2")).finish();

  const all = [...before, ...(await after)];
  expect(all.map(({ data }) => data)).toEqual(await collect(app.events(runId)));
  expect(all.map(({ id }) => Number(id))).toEqual(all.map((_, index) => index + 1));
  expect(desk.effectsOn("2")).toEqual(["reserve", "refund"]);
  expect((await resume(all.length)).status).toBe(204);
});

test("finishes a run whose waiting client went away", async () => {
  const gone = new AbortController();
  const asking = send(slow, { ...streamed("3"), headers: {}, signal: gone.signal });
  const { finish, signal } = await reached("3");
  gone.abort();
  await expect(asking).rejects.toThrow();
  await send("/healthz");
  expect(signal.aborted).toBe(false);
  finish();
  await vi.waitUntil(() => desk.effectsOn("3").includes("refund"), 60_000);
});

test("counts streams apart from requests, and frees the place of one that is dropped or never read", async () => {
  const { send } = await testServer(app, { apiKey: key, limits: { concurrentRequests: 1, streams: 20 } });
  const { path, finish } = await silentRun("4");
  expect((await send(path, { key, method: "HEAD" })).status).toBe(200);
  const open = await Promise.all(Array.from({ length: 20 }, () => send(path, { key })));
  expect(open.map(({ status }) => status)).toEqual(Array(20).fill(200));
  expect([(await send("/v1/me", { key })).status, (await send(path, { key })).status]).toEqual([200, 503]);
  await open.pop()!.body!.cancel();
  await vi.waitUntil(async () => (await send(path, { key })).ok, 60_000);
  finish();
  for (const response of open) expect(await response.text()).toContain("run.ended");
});

test("ends a stream when its key is revoked", async () => {
  const { db } = servicesOf(app);
  const made = await createApiKey(db, alice);
  const { path, finish } = await silentRun("5");
  const response = await send(path, { key: made.key });
  await revokeApiKey(db, made.id);
  expect(await response.text()).toContain("run.started");
  finish();
});

test("keeps text that looks like a frame inside its own event", async () => {
  const request = "What?\r\n\r\nid: 99\nevent: error\ndata: {}\n\n\u2028data: {}";
  const frames = await collect(eventsIn(await send("/v1/ask", { ...streamed(""), json: { request } })));
  expect(frames[0]!.data.task.request).toBe(request);
  expect(frames.filter(({ id, event }) => id === "99" || event)).toEqual([]);
});

test("takes nothing from the source for a client that does not read, and in the end lets the client go", async () => {
  let taken = 0;
  async function* endless(): AsyncGenerator<Frame> {
    for (;;) yield { data: taken++ };
  }
  vi.useFakeTimers({ toFake: ["setInterval", "clearInterval"] });
  const ended = new AbortController();
  eventStream(endless(), { heartbeatMs: 10_000, ended, onError: () => ({ data: null }) });
  await vi.advanceTimersByTimeAsync(70_000);
  vi.useRealTimers();
  expect([taken, ended.signal.aborted]).toEqual([1, true]);
});

test("ends with an error event when the source fails", async () => {
  async function* failing(): AsyncGenerator<Frame> {
    yield { id: "a\nb", data: 1 };
    throw new Error("gone");
  }
  const onError = (): Frame => ({ event: "error", data: { code: "internal" } });
  const response = eventStream(failing(), { heartbeatMs: 10_000, ended: new AbortController(), onError });
  expect(await collect(eventsIn(response))).toEqual([{ id: "a b", data: 1 }, onError()]);
});

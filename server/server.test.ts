import { once } from "node:events";
import type { Server } from "node:http";
import { type AddressInfo, connect } from "node:net";
import { text } from "node:stream/consumers";
import { createAdaptorServer } from "@hono/node-server";
import express from "express";
import { Hono } from "hono";
import { HTTPException } from "hono/http-exception";
import { describe, expect, test, vi } from "vitest";
import { FourfoldError } from "../core/errors.js";
import { collect, testApp } from "../testing/app.js";
import { afterFile } from "../testing/database.js";
import { alice, createDesk } from "../testing/desk.js";
import { clientOf, eventsIn, type Sent, testServer } from "../testing/server.js";
import { createServer } from "./index.js";

const desk = createDesk();
const app = await testApp({ workflows: desk.workflows });
const slow = "/v1/workflows/slow/execute";
const order = (orderId: string, headers = {}): Sent => ({ json: { input: { orderId } }, headers });
const reached = (orderId: string) => vi.waitUntil(() => desk.waiting.get(orderId), 60_000);

describe("bad input", async () => {
  const { url, send, read } = await testServer(app, { limits: { bodyBytes: 250_000 } });
  const headers = { "Content-Type": "application/json" };
  const unannounced = () => new Blob([`"${"x".repeat(300_000)}"`]).stream();

  test.each<[string, string, () => Sent, number]>([
    ["broken JSON", "/v1/ask", () => ({ headers, body: '{"request":' }), 400],
    ["JSON that is no object", "/v1/ask", () => ({ json: null }), 400],
    [
      "bytes that are not UTF-8",
      "/v1/ask",
      () => ({ headers, body: Buffer.from('{"request":"\xff"}', "latin1") }),
      400,
    ],
    ["no body", "/v1/ask", () => ({ method: "POST" }), 400],
    ["an empty request", "/v1/ask", () => ({ json: { request: " " } }), 400],
    ["deep nesting", slow, () => ({ headers, body: `{"input":${"[".repeat(40_000)}${"]".repeat(40_000)}}` }), 400],
    ["a flood of values", "/v1/ask", () => ({ json: { constraints: Array(60_000).fill(0) } }), 413],
    ["sources too long to check", "/v1/check", () => ({ json: { text: "a", sources: ["x".repeat(200_001)] } }), 400],
    ["a large body", "/v1/ask", () => ({ json: { request: "x".repeat(3_000_000) } }), 413],
    ["a large body of no stated length", "/v1/ask", () => ({ headers, body: unannounced() }), 413],
    ["a compressed body", "/v1/ask", () => ({ json: {}, headers: { "Content-Encoding": "gzip" } }), 415],
    [
      "a broken form",
      "/v1/files",
      () => ({ body: "x", headers: { "Content-Type": "multipart/form-data; boundary=b" } }),
      400,
    ],
    ["a limit that is no number", "/v1/runs?limit=many", () => ({}), 400],
    ["a principal in the query", "/v1/runs?principal=alice", () => ({}), 400],
    ["a made-up cursor", "/v1/audit?cursor=%00'", () => ({}), 400],
    ["a version beyond any", "/v1/documents/a?version=99999999999", () => ({}), 400],
    ["an id with NUL, quotes and a broken escape", "/v1/runs/%00'--%ff", () => ({}), 404],
    ["a made-up event id", "/v1/runs/a/events", () => ({ headers: { "Last-Event-ID": "1; x" } }), 400],
    ["an unknown workflow", "/v1/workflows/nope/execute", () => ({ json: {} }), 404],
    ["an unknown path", "/v2/ask", () => ({}), 404],
    ["a wrong method", "/v1/ask", () => ({}), 405],
    ["long headers", "/v1/me", () => ({ headers: { Cookie: "x".repeat(20_000) } }), 431],
  ])("answers %s with a problem document", async (_, path, sent, status) => {
    const response = await send(path, sent());
    expect([response.status, response.headers.get("Content-Type")]).toEqual([status, "application/problem+json"]);
    expect(await response.json()).toMatchObject({ status, code: expect.any(String), detail: expect.any(String) });
  });

  test("answers what is not HTTP with a problem document", async () => {
    const socket = connect(Number(new URL(url).port), "127.0.0.1").end("HELLO\r\n\r\n");
    expect(await text(socket)).toMatch(/^HTTP\/1.1 400 .*"code":"invalid_input"/s);
  });

  test("takes brackets, NUL and half a surrogate pair in text as text", async () => {
    const request = `What is "\\${"[".repeat(100)} \0 \ud800?`;
    expect(await read("/v1/ask", { json: { request, pattern: "synthesizer" } })).toMatchObject({ status: "abstained" });
    expect(await read("/v1/runs?cursor=%00")).toHaveProperty("items");
  });

  test("keeps a caller's request id only if it is harmless", async () => {
    const idFor = async (id: string) => (await read("/nowhere", { headers: { "X-Request-Id": id } })).requestId;
    expect(await idFor("trace-7")).toBe("trace-7");
    expect(await idFor("<b> x")).toMatch(/^[\da-f-]{36}$/);
    expect((await send("/healthz")).headers.get("X-Request-Id")).toBeTruthy();
  });
});

test.each([new Error("at 10.0.0.7"), "at 10.0.0.7", new FourfoldError("database_unreachable", "at 10.0.0.7")])(
  "tells the operator of a fault, and the caller nothing (%#)",
  async (fault) => {
    const { read } = await testServer(app, { authenticate: () => Promise.reject(fault) });
    const logged = vi.spyOn(console, "error").mockImplementation(() => {});
    const problem = await read("/v1/me");
    expect(problem.status).toBeGreaterThanOrEqual(500);
    expect(JSON.stringify(problem)).not.toContain("10.0.0.7");
    expect(JSON.parse(logged.mock.lastCall![0])).toMatchObject({
      requestId: problem.requestId,
      message: "at 10.0.0.7",
    });
    logged.mockRestore();
  },
);

test("lets listed origins read replies and errors, and no others", async () => {
  const Origin = "https://app.example";
  const { send } = await testServer(app, { apiKey: "key", cors: [Origin] });
  const allowed = async (sent: Sent) => (await send("/v1/me", sent)).headers.get("Access-Control-Allow-Origin");
  expect(await allowed({ method: "OPTIONS", headers: { Origin, "Access-Control-Request-Method": "GET" } })).toBe(
    Origin,
  );
  expect(await allowed({ key: "key", headers: { Origin } })).toBe(Origin);
  expect(await allowed({ headers: { Origin } })).toBe(Origin);
  expect(await allowed({ key: "key", headers: { Origin: "https://evil.example" } })).toBeNull();
});

test("runs the user's middleware around a route, and lets it refuse", async () => {
  const { send, read } = await testServer(app, {
    middleware: [
      async (http, next) => {
        if (http.req.header("Tenant") === "closed") throw new HTTPException(403, { message: "Closed." });
        await next();
        http.header("Served", http.get("principal").id);
      },
    ],
  });
  expect((await send("/v1/me")).headers.get("Served")).toBe("local:operator");
  expect(await read("/v1/me", { headers: { Tenant: "closed" } })).toMatchObject({ status: 403, code: "forbidden" });
});

test("sheds load beyond its limit, stays healthy, and recovers", async () => {
  const { send } = await testServer(app, { limits: { concurrentRequests: 1 } });
  const first = send(slow, order("1"));
  const waiting = await reached("1");
  const refused = await send("/v1/me");
  expect([refused.status, refused.headers.get("Retry-After")]).toEqual([503, "1"]);
  expect((await send("/healthz")).status).toBe(200);
  waiting.finish();
  expect([(await first).status, (await send("/v1/me")).status]).toEqual([200, 200]);
});

test("names the run when a request's time is up, and lets the run go on", async () => {
  const { read } = await testServer(app, { limits: { requestMs: 3_600_000 } });
  const timers = vi.spyOn(globalThis, "setTimeout");
  const replying = read(slow, order("2"));
  const waiting = await reached("2");
  timers.mock.calls.find(([, ms]) => ms === 3_600_000)![0]();
  timers.mockRestore();
  const problem = await replying;
  expect(problem).toMatchObject({ status: 504, code: "timeout" });
  waiting.finish();
  expect((await collect(app.events(problem.runId))).at(-1)).toMatchObject({ result: { status: "completed" } });
});

test("drains: refuses new requests, finishes those under way, and ends streams that wait on others", async () => {
  const { server, send } = await testServer(app);
  const elsewhere = app.execute("slow", { orderId: "3" });
  const other = await reached("3");
  const following = collect(eventsIn(await send(`/v1/runs/${(await app.runs({ limit: 1 })).items[0]!.runId}/events`)));
  const plain = send(slow, order("4"));
  const streamed = collect(eventsIn(await send(slow, order("5", { Accept: "text/event-stream" }))));
  const waiting = [await reached("4"), await reached("5")];

  const closed = server.close();
  expect([(await send("/readyz")).status, (await send("/v1/me")).status]).toEqual([503, 503]);
  for (const each of waiting) each.finish();
  expect(await (await plain).json()).toMatchObject({ status: "completed" });
  expect((await streamed).at(-1)!.data.result.status).toBe("completed");
  await closed;
  expect((await following).at(-1)!.data.type).not.toBe("run.ended");
  await expect(send("/healthz")).rejects.toThrow();
  other.finish();
  expect((await elsewhere).status).toBe("completed");
});

describe("mounted", () => {
  async function exercise(host: Server): Promise<void> {
    await once(host, "listening");
    afterFile(() => host.close());
    const { send, read } = clientOf(`http://127.0.0.1:${(host.address() as AddressInfo).port}/ai`);
    const json = { request: "refund order 7" };
    expect(await read("/v1/ask", { json })).toMatchObject({ status: "completed" });
    const events = await collect(eventsIn(await send("/v1/ask", { json, headers: { Accept: "text/event-stream" } })));
    expect(events.at(-1)!.data.type).toBe("run.ended");
    expect((await send("/v1/ask", { json, headers: { Origin: "https://evil.example" } })).status).toBe(403);
  }

  test("works in Express, behind its JSON parser", () =>
    exercise(express().use(express.json()).use("/ai", createServer(app).handler).listen(0, "127.0.0.1")));

  test("works in a fetch host that keeps the prefix", async () => {
    const { fetch } = createServer(app, { basePath: "/api/ai/", authenticate: () => alice });
    expect(await (await fetch(new Request("https://shop.example/api/ai/v1/me"))).json()).toEqual(alice);
  });

  // Last, since this host replaces the global Request and Response.
  test("works in Hono", () =>
    exercise(createAdaptorServer(new Hono().mount("/ai", createServer(app).fetch)).listen(0, "127.0.0.1") as Server));
});

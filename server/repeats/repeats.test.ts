import { Client } from "@modelcontextprotocol/sdk/client/index.js";
import { StreamableHTTPClientTransport } from "@modelcontextprotocol/sdk/client/streamableHttp.js";
import { InMemoryTransport } from "@modelcontextprotocol/sdk/inMemory.js";
import { createAgent, createMiddleware, FakeToolCallingModel } from "langchain";
import { describe, expect, test, vi } from "vitest";
import { z } from "zod";
import { servicesOf } from "../../runtime/fourfold.js";
import { collect, testApp } from "../../testing/app.js";
import { afterFile } from "../../testing/database.js";
import { alice, bob, carol, createDesk } from "../../testing/desk.js";
import { eventsIn, keyFor, type Sent, testServer } from "../../testing/server.js";
import { tablesWith } from "../../testing/tables.js";
import { defineTool } from "../../workflows/tool.js";
import { defineWorkflow } from "../../workflows/workflow.js";
import { createMcpServer } from "../clients/mcp-server.js";
import { fourfoldTool } from "../langchain.js";

const desk = createDesk();
/** Payments that have begun, each with the way to let it finish. One cannot be stopped or undone. */
const paying: Record<string, (() => void)[]> = {};
const byOrder = z.object({ orderId: z.string() });
const pay = defineTool({
  name: "pay",
  description: "Pay",
  effect: "write",
  input: byOrder,
  timeoutMs: 120_000,
  run: ({ orderId }) =>
    new Promise((resolve) => {
      paying[orderId] = [...(paying[orderId] ?? []), () => resolve({})];
    }),
});
const payout = defineWorkflow({
  name: "payout",
  description: "Pay a supplier",
  input: byOrder,
  steps: [
    { name: "pay", tool: pay, args: ({ input }) => input, approval: ({ input }) => input.orderId.startsWith("9") },
  ],
});
const app = await testApp({
  workflows: [...desk.workflows, payout],
  triggers: [{ name: "refunds", on: { topic: "returned", publishers: ["support"] }, workflow: "refund_order" }],
});
const { db } = servicesOf(app);
const [first, second] = [await testServer(app), await testServer(app)];
const [key, bobsKey, carolsKey] = [await keyFor(app, alice), await keyFor(app, bob), await keyFor(app, carol)];

const until = <T>(found: () => T) => vi.waitUntil(found, { timeout: 60_000, interval: 10 });
const reached = (orderId: string) => until(() => desk.waiting.get(orderId));
const held = async () => (await db.query("select from fourfold.requests where holder is not null")).length;
const slow = "/v1/workflows/slow/execute";
const order = (orderId: string, more?: Sent): Sent => ({ key, json: { input: { orderId } }, ...more });

/** Sends a request, and goes away once `ready` has resolved. */
async function hangUp<T>(path: string, sent: Sent, ready: () => Promise<T>): Promise<T> {
  const gone = new AbortController();
  first.send(path, { ...sent, signal: gone.signal }).catch(() => {});
  const value = await ready();
  gone.abort();
  await until(async () => (await held()) === 0);
  return value;
}

describe("a request with no key", () => {
  test.each([
    ["execute", "11", slow, order("11")],
    ["a stream", "12", slow, order("12", { headers: { Accept: "text/event-stream" } })],
    ["ask", "13", "/v1/ask", { key, json: { request: "Reserve a consignment, wait, and settle it: order 13" } }],
  ])("joins, on another server, the run whose reply it never got: %s", async (_, orderId, path, sent) => {
    (await hangUp(path, sent, () => reached(orderId))).finish();
    await until(() => desk.effectsOn(orderId).includes("refund"));
    const repeat = await second.send(path, sent);
    expect(repeat.headers.get("Idempotent-Replayed")).toBe("true");
    expect(await repeat.text()).toContain('"status":"completed"');
    expect(desk.effectsOn(orderId)).toEqual(["reserve", "refund"]);

    desk.waiting.delete(orderId);
    const meant = second.read(path, { ...sent, headers: {} });
    (await reached(orderId)).finish();
    await meant;
    expect(desk.effectsOn(orderId)).toEqual(["reserve", "refund", "reserve", "refund"]);
  });

  test("is a new request while the same one is still awaited, on this server or another", async () => {
    const replies = [];
    for (const [index, server] of [first, first, second].entries()) {
      replies.push(server.read("/v1/workflows/payout/execute", order("14")));
      await until(() => paying[14]?.[index]);
    }
    for (const finish of paying[14]!) finish();
    expect(new Set((await Promise.all(replies)).map(({ runId }) => runId)).size).toBe(3);
  });

  test("is a new request after a stream that was read to its end", async () => {
    const streamed = order("15", { headers: { Accept: "text/event-stream" } });
    for (const _ of [1, 2]) await collect(eventsIn(await first.send("/v1/workflows/refund_order/execute", streamed)));
    expect(desk.effectsOn("15")).toEqual(["refund", "refund"]);
  });

  test("never joins another principal's run, nor one that has been forgotten", async () => {
    const path = "/v1/workflows/payout/execute";
    (await hangUp(path, order("16"), () => until(() => paying[16]?.[0])))();
    const bobs = first.read(path, order("16", { key: bobsKey }));
    (await until(() => paying[16]?.[1]))();
    expect(await app.run((await bobs).runId)).toMatchObject({ principalId: "bob" });

    await db.query("update fourfold.requests set expires_at = now() - interval '1 second'");
    const later = first.send(path, order("16"));
    (await until(() => paying[16]?.[2]))();
    expect((await later).headers.has("Idempotent-Replayed")).toBe(false);
  });

  test("gets the Result of its own decision, where anyone else is told that the review was decided", async () => {
    const { review } = await app.execute("payout", { orderId: "91" }, { principal: alice });
    const path = `/v1/reviews/${review!.id}/decision`;
    const approval = { key: carolsKey, json: { decision: "approve" } };
    (await hangUp(path, approval, () => until(() => paying[91]?.[0])))();
    expect(await second.read(path, { ...approval, key: bobsKey })).toMatchObject({ code: "already_decided" });
    expect(await second.read(path, approval)).toMatchObject({ status: "completed" });
    expect(paying[91]).toHaveLength(1);
  });

  test.each([
    ["/v1/topics/returned", { json: { data: { orderId: "17" } } }],
    ["/v1/workflows/refund_order/execute", order("18", { headers: { Prefer: "respond-async" } })],
  ])("queues one run when its client had gone before the reply: %s", async (path, sent: Sent) => {
    const queued = async () => (await app.runs({ status: "queued" })).items.length;
    const before = await queued();
    const headers = { ...sent.headers, Authorization: `Bearer ${key}`, "Content-Type": "application/json" };
    const body = JSON.stringify(sent.json);
    await first.server.fetch(
      new Request(first.url + path, { method: "POST", headers, body, signal: AbortSignal.abort() }),
    );
    await first.send(path, { ...sent, key });
    expect(await queued()).toBe(before + 1);
    await first.send(path, { ...sent, key });
    expect(await queued()).toBe(before + 2);
  });
});

describe("the same chat, sent twice", () => {
  const chat = (text: string, more?: object, sent?: Sent) =>
    first.read("/v1/chat/completions", {
      key,
      json: { messages: [{ role: "user", content: text }], ...more },
      ...sent,
    });

  test("gets a fresh answer to a question", async () => {
    const answers = [];
    for (const days of [30, 45]) {
      await app.ingest([{ id: "returns", text: `The return window is ${days} days from delivery.` }]);
      answers.push((await chat("What is the return window?")).fourfold.answer);
    }
    expect(answers).toEqual([expect.stringContaining("30 days"), expect.stringContaining("45 days")]);
  });

  test("acts once and says so, but again for another user or later in the conversation", async () => {
    const [reply, repeat] = [await chat("refund order 21"), await chat("refund order 21")];
    expect(repeat.id).toBe(reply.id);
    expect(repeat.choices[0].message.content).toContain("was carried out once");
    expect(desk.effectsOn("21")).toHaveLength(1);

    const said = { role: "user", content: "refund order 21" };
    await chat("", { messages: [said, reply.choices[0].message, said] });
    await chat("refund order 21", { user: "another" });
    await chat("refund order 21", {}, { key: bobsKey });
    expect(desk.effectsOn("21")).toHaveLength(4);
  });

  test("opens one review", async () => {
    expect((await chat("refund order 92")).fourfold.review).toEqual((await chat("refund order 92")).fourfold.review);
  });

  test("leaves nothing of a run that has been erased", async () => {
    const { runId } = (await chat("refund order 23")).fourfold;
    expect(await tablesWith(db, runId)).toContain("requests");
    await app.erase({ runId });
    expect(await tablesWith(db, runId)).not.toContain("requests");
  });
});

describe("MCP", () => {
  /** Its cancellations go to the second server, and `route` may hold a message back. */
  async function connect(route: (body: string) => unknown = () => {}) {
    const client = new Client({ name: "test", version: "1" });
    const split = async (_: string | URL, init?: RequestInit) => {
      await route(String(init?.body));
      return fetch(`${(String(init?.body).includes("notifications/cancelled") ? second : first).url}/mcp`, init);
    };
    const requestInit = { headers: { Authorization: `Bearer ${key}` } };
    await client.connect(new StreamableHTTPClientTransport(new URL(`${first.url}/mcp`), { requestInit, fetch: split }));
    afterFile(() => client.close());
    return client;
  }
  async function connectDirectly() {
    const [near, far] = InMemoryTransport.createLinkedPair();
    const client = new Client({ name: "test", version: "1" });
    await Promise.all([createMcpServer(app, alice).connect(far), client.connect(near)]);
    return client;
  }
  const tool = (name: string, orderId: string, more?: object) => ({ name, arguments: { orderId, ...more } });
  function begin(client: Client, name: string, orderId: string) {
    const caller = new AbortController();
    client.callTool(tool(name, orderId), undefined, { signal: caller.signal }).catch(() => {});
    return () => caller.abort();
  }

  describe.each([
    ["over HTTP", "3", connect],
    ["on a connection of its own", "4", connectDirectly],
  ])("%s", (_, prefix, open) => {
    test("cancels the run of the call that was cancelled, and no other client's", async () => {
      const [mine, theirs] = [`${prefix}1`, `${prefix}2`];
      const cancel = begin(await open(), "slow", mine);
      const other = (await open()).callTool(tool("slow", theirs));
      await Promise.all([reached(mine), reached(theirs)]);
      cancel();
      await until(() => desk.effectsOn(mine).includes("undo reserve"));
      desk.waiting.get(theirs)!.finish();
      expect((await other).structuredContent).toMatchObject({ status: "completed" });
      expect(desk.effectsOn(mine)).toEqual(["reserve", "undo reserve"]);
    });

    test("runs a call afresh after a cancel that undid everything", async () => {
      const [client, orderId] = [await open(), `${prefix}3`];
      const cancel = begin(client, "slow", orderId);
      await reached(orderId);
      desk.waiting.delete(orderId);
      cancel();
      const again = client.callTool(tool("slow", orderId));
      (await reached(orderId)).finish();
      await again;
      expect(desk.effectsOn(orderId)).toEqual(["reserve", "undo reserve", "reserve", "refund"]);
    });

    test("does not pay again when the call was given up during a payment that cannot be undone", async () => {
      const [client, orderId] = [await open(), `${prefix}4`];
      const cancel = begin(client, "payout", orderId);
      const finish = await until(() => paying[orderId]?.[0]);
      const { runId } = (await app.runs({ limit: 1 })).items[0]!;
      cancel();
      const again = client.callTool(tool("payout", orderId));
      await until(
        async () => (await db.query("select from fourfold.runs where id = $1 and cancel_requested", [runId]))[0],
      );
      finish();
      expect((await again).structuredContent).toMatchObject({ runId });
      expect(paying[orderId]).toHaveLength(1);
    });

    test("reports the run's id and its steps while it runs", async () => {
      const orderId = `${prefix}5`;
      const reports: { message?: string }[] = [];
      const calling = (await open()).callTool(tool("slow", orderId), undefined, {
        onprogress: (each) => reports.push(each),
      });
      await until(() => reports.length === 3);
      (await reached(orderId)).finish();
      const { runId } = Object((await calling).structuredContent);
      expect(reports[0]).toMatchObject({ progress: 1, _meta: { runId } });
      expect(reports[2]?.message).toBe(`Run ${runId} is at step wait.`);
    });

    test("acts once for one key, and each time for none", async () => {
      const [client, orderId] = [await open(), `${prefix}6`];
      const keyed = { idempotencyKey: orderId };
      const asked = {
        name: "ask",
        arguments: { request: `refund order ${orderId}`, idempotencyKey: `ask ${orderId}` },
      };
      for (const call of [tool("refund_order", orderId, keyed), asked, tool("refund_order", orderId)]) {
        for (const _ of [1, 2]) await client.callTool(call);
      }
      expect(desk.effectsOn(orderId)).toHaveLength(4);
      expect(await client.callTool(tool("refund_order", "0", keyed))).toMatchObject({ isError: true });
      const { tools } = await client.listTools();
      expect(tools.find(({ name }) => name === "payout")?.inputSchema.properties).toHaveProperty("idempotencyKey");
    });
  });

  test("starts no run for a call that its cancellation overtook", async () => {
    const cancelled = async () =>
      (await db.query("select from fourfold.mcp_calls where cancelled and run_id is null")).length;
    const before = await cancelled();
    const client = await connect(
      (body) => body.includes("tools/call") && until(async () => (await cancelled()) > before),
    );
    const lateReply = new Promise<Error>((resolve) => {
      client.onerror = resolve;
    });
    begin(client, "refund_order", "51")();
    expect((await lateReply).message).toContain("cancelled before it began");
    expect(desk.effectsOn("51")).toEqual([]);
  });
});

test("the LangChain tool acts once for a call that is made again, and anew when a model reuses the call's id", async () => {
  const twice = createMiddleware({
    name: "twice",
    wrapToolCall: async (request, call) => (await call(request)) && call(request),
  });
  for (const refunds of [1, 2]) {
    const toolCalls = [[{ id: "call_0", name: "fourfold", args: { request: "refund order 61" } }], []];
    const model = new FakeToolCallingModel({ toolCalls });
    const agent = createAgent({ model, tools: [fourfoldTool(app, { principal: alice })], middleware: [twice] });
    await agent.invoke({ messages: [{ role: "user", content: "Refund it." }] });
    expect(desk.effectsOn("61")).toHaveLength(refunds);
  }
});

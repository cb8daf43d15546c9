import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { MemorySaver } from "@langchain/langgraph";
import { Client } from "@modelcontextprotocol/sdk/client/index.js";
import { StdioClientTransport } from "@modelcontextprotocol/sdk/client/stdio.js";
import { StreamableHTTPClientTransport } from "@modelcontextprotocol/sdk/client/streamableHttp.js";
import { ElicitRequestSchema } from "@modelcontextprotocol/sdk/types.js";
import { createAgent, FakeToolCallingModel, ToolMessage } from "langchain";
import { beforeEach, describe, expect, test, vi } from "vitest";
import { testApp } from "../../testing/app.js";
import { CLI } from "../../testing/cli.js";
import { consentShop } from "../../testing/consent-shop.js";
import { afterFile, openFresh, scratchFolder } from "../../testing/database.js";
import { alice } from "../../testing/desk.js";
import { keyFor, testServer } from "../../testing/server.js";
import { fourfoldTool } from "../langchain.js";

const { workflows, writes, reset } = consentShop();
const app = await testApp({ workflows });
const [first, second, relaying] = [
  await testServer(app),
  await testServer(app),
  await testServer(app, { relayConsent: true }),
];
const requestInit = { headers: { Authorization: `Bearer ${await keyFor(app, alice)}` } };
const dialog = vi.fn();
beforeEach(() => {
  reset();
  dialog.mockReset();
});

/** A user's answers go to another server than the one that asked. */
function overHttp(url = first.url) {
  const split = (to: string | URL, init?: RequestInit) =>
    fetch(String(init?.body).includes('"method"') ? to : `${second.url}/mcp`, init);
  return new StreamableHTTPClientTransport(new URL(`${url}/mcp`), { requestInit, fetch: split });
}

async function overStdio() {
  const config = join(scratchFolder(), "config.mjs");
  writeFileSync(
    config,
    `import { defineWorkflow } from "fourfold";
     import { z } from "zod";
     const input = z.object({ orderId: z.string() });
     const confirm = ({ orderId }) => "Refund order " + orderId + "?";
     const tool = { name: "refund", description: "Refund", effect: "write", input, confirm, run: () => ({}) };
     const steps = [{ name: "refund", tool, args: ({ input }) => input }];
     export default { workflows: [defineWorkflow({ name: "refund_order", description: "Refund", input, steps })] };`,
  );
  const args = [CLI, "mcp", "--config", config, "--database", (await openFresh()).location];
  return new StdioClientTransport({ command: process.execPath, args });
}

async function connect(transport, canAsk = false) {
  const client = new Client({ name: "test", version: "1" }, { capabilities: canAsk ? { elicitation: {} } : {} });
  if (canAsk) client.setRequestHandler(ElicitRequestSchema, dialog);
  await client.connect(transport);
  afterFile(() => client.close());
  return async (name: string, args: Record<string, unknown>, signal?: AbortSignal) => {
    const { structuredContent, content } = await client.callTool({ name, arguments: args }, undefined, { signal });
    return { ...Object(structuredContent), text: Object(content)[0].text };
  };
}

describe.each([
  ["HTTP", overHttp],
  ["stdio", overStdio],
])("an MCP client that can ask its user, over %s", async (_, open) => {
  const call = await connect(await open(), true);

  test.each([
    ["accept", "completed", "completed"],
    ["decline", "cancelled", "refused"],
    ["cancel", "needs_input", "waiting"],
  ])("shows the question, and takes %s", async (action, status, step) => {
    dialog.mockResolvedValue({ action });
    expect(await call("refund_order", { orderId: "1" })).toMatchObject({ status, steps: [{ status: step }] });
    expect(dialog.mock.calls.map(([{ params }]) => params.message)).toEqual(["Refund order 1?"]);
  });

  test("asks the user, and not the model, when the dialog has failed and the model says yes", async () => {
    dialog.mockRejectedValueOnce(new Error("No window.")).mockResolvedValue({ action: "decline" });
    const { conversationId } = await call("refund_order", { orderId: "2" });
    expect((await call("ask", { request: "yes", conversationId })).status).toBe("cancelled");
  });

  test("withdraws the question when the call is cancelled", async () => {
    const caller = new AbortController();
    const args = { orderId: "3", idempotencyKey: "three" };
    const withdrawn = new Promise((resolve) =>
      dialog.mockImplementation((_, { signal }) => {
        signal.addEventListener("abort", resolve);
        caller.abort();
        return withdrawn.then(() => ({ action: "accept" }));
      }),
    );
    await expect(call("refund_order", args, caller.signal)).rejects.toThrow();
    await withdrawn;
    expect([(await call("refund_order", args)).status, writes]).toEqual(["cancelled", []]);
  });
});

describe("an MCP client that cannot ask its user", async () => {
  const call = await connect(overHttp());

  test("is told where the user can answer, and its model's yes does not count", async () => {
    const { conversationId, confirmation, runId, text } = await call("ask", { request: "refund order 4" });
    expect(text).toContain(`fourfold confirm ${confirmation.id} yes`);
    for (const request of ["yes", "Yes, refund order 4"]) await call("ask", { request, conversationId });
    expect(writes).toEqual([]);
    await app.confirm(confirmation.id, { decision: "yes", principal: alice });
    expect([(await call("get_run", { runId })).status, writes]).toEqual(["completed", ["refund 4"]]);
  });

  test.each([
    ["a no", "refund order 5", "no", "cancelled"],
    ["a yes to a workflow that it could call by name", "cancel order 5 if you can", "yes", "completed"],
  ])("may pass on %s", async (_, request, reply, status) => {
    const { conversationId } = await call("ask", { request });
    expect((await call("ask", { request: reply, conversationId })).status).toBe(status);
  });

  test("may pass on any yes where the operator has chosen so", async () => {
    const call = await connect(overHttp(relaying.url));
    const { conversationId } = await call("refund_order", { orderId: "6" });
    await call("ask", { request: "yes", conversationId });
    expect(writes).toEqual(["refund 6"]);
  });
});

describe("a LangChain agent whose model always says yes", () => {
  /** Its model orders a refund, says yes at once, and says yes again after the person's next message. */
  async function talk(conversationId: string, reply: string, relayConsent?: boolean) {
    const asks = (request: string, id: string) => [{ id, name: "fourfold", args: { request } }];
    const tools = [fourfoldTool(app, { principal: alice, conversationId, relayConsent })];
    const toolCalls = [asks("refund order 7", "a"), asks("yes", "b"), [], asks("yes", "c"), []];
    const agent = createAgent({
      model: new FakeToolCallingModel({ toolCalls }),
      tools,
      checkpointer: new MemorySaver(),
    });
    const turn = async (content: string) => {
      const { messages } = await agent.invoke(
        { messages: [{ role: "user", content }] },
        { configurable: { thread_id: "t" } },
      );
      return messages.findLast(ToolMessage.isInstance)?.artifact.status;
    };
    return [await turn("Refund order 7"), await turn(reply)];
  }

  test.each([
    ["Yes, please", "completed", ["refund 7"]],
    ["No, leave it", "cancelled", []],
  ])("gets what the person typed: %s", async (reply, status, made) => {
    expect([await talk(reply, reply), writes]).toEqual([["needs_input", status], made]);
  });

  test("is believed where its owner has chosen so", async () => {
    expect([(await talk("relayed", "Thanks", true))[0], writes]).toEqual(["completed", ["refund 7"]]);
  });
});

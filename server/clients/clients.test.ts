import { Client } from "@modelcontextprotocol/sdk/client/index.js";
import { StreamableHTTPClientTransport } from "@modelcontextprotocol/sdk/client/streamableHttp.js";
import { createAgent, FakeToolCallingModel, ToolMessage } from "langchain";
import OpenAI from "openai";
import { describe, expect, test } from "vitest";
import type { RunEvent } from "../../core/events.js";
import { collect, testApp } from "../../testing/app.js";
import { afterFile } from "../../testing/database.js";
import { alice, bob, createDesk } from "../../testing/desk.js";
import { keyFor, testServer } from "../../testing/server.js";
import { fourfoldTool } from "../langchain.js";
import { chatChunks, chatCompletion } from "./chat-reply.js";

const desk = createDesk();
const app = await testApp({ workflows: desk.workflows });
const { url } = await testServer(app);
const keys = { alice: await keyFor(app, alice), bob: await keyFor(app, bob) };
const question = "What is the return window?";
await app.ingest([
  { id: "returns", text: "The return window is 30 days from delivery.", url: "https://shop.example/returns" },
  { id: "kettles", text: "The warranty on kettles lasts 2 years." },
  { id: "toasters", text: "The warranty on toasters lasts 5 years.", labels: { product: "toaster" } },
  { id: "pay", text: "Salaries are paid on the 25th.", roles: ["finance"] },
]);

describe("the openai client", () => {
  const clientWith = (apiKey: string) => new OpenAI({ baseURL: `${url}/v1`, apiKey });
  const openai = clientWith(keys.alice);
  const chat = (...turns: string[]) => ({
    model: "fourfold",
    messages: turns.map((content, index) => ({
      role: index % 2 ? ("assistant" as const) : ("user" as const),
      content,
    })),
  });
  const say = async (...turns: string[]) =>
    (await openai.chat.completions.create(chat(...turns))).choices[0]!.message.content!;

  test("lists the models", async () => {
    expect((await openai.models.list()).data.map(({ id }) => id)).toContain("fourfold-planner");
    expect(await openai.models.retrieve("fourfold")).toMatchObject({ object: "model" });
  });

  test("gets an answer with its citations, and the same text when it streams", async () => {
    const completion = await openai.chat.completions.create({
      model: "fourfold",
      temperature: 0.2,
      messages: [
        { role: "system", content: "You are a helpful assistant." },
        { role: "user", content: [{ type: "text", text: question }] },
      ],
    });
    const { content, annotations } = completion.choices[0]!.message;
    expect(content).toMatch(/30 days.* \[1\]\n.*Sources:\n- returns \(version 1\).*: \[1\] "/s);
    const { start_index, end_index } = annotations![0]!.url_citation;
    expect(content!.slice(start_index, end_index)).toBe("https://shop.example/returns");
    expect(completion).toMatchObject({ fourfold: { claims: [{ citations: [{ documentId: "returns" }] }] } });

    const stream = openai.chat.completions.stream({ ...chat(question), stream_options: { include_usage: true } });
    expect(await stream.finalChatCompletion()).toMatchObject({
      choices: [{ message: { content }, finish_reason: "stop" }],
      usage: { total_tokens: 0 },
    });
  });

  test("reads a follow-up in the light of earlier messages, and never runs those again", async () => {
    const first = "How long is the warranty on kettles?";
    const history = ["refund order 11", "Done.", first, await say(first)];
    expect(await say(...history, "And on toasters?")).toMatch(/^The warranty on toasters lasts 5 years/);
    expect(desk.effectsOn("11")).toEqual([]);
  });

  test("goes on with a workflow that asked for more, but only for the principal whom it asked", async () => {
    const turns = ["Refund my order", await say("Refund my order"), "1043"];
    await clientWith(keys.bob).chat.completions.create(chat(...turns));
    expect(desk.effectsOn("1043")).toEqual([]);
    await say(...turns);
    expect(desk.effectsOn("1043")).toEqual(["refund"]);
  });

  test("can read every error, and does not repeat a run that failed", async () => {
    await expect(clientWith("wrong").models.list()).rejects.toThrow(/401 The key or token is wrong/);
    const create = (more: object) => openai.chat.completions.create({ ...chat(question), ...more });
    await expect(create({ model: "fourfold-oracle" })).rejects.toBeInstanceOf(OpenAI.NotFoundError);
    const image = { type: "image_url", image_url: { url: "data:," } };
    await expect(create({ messages: [{ role: "user", content: [image] }] })).rejects.toThrow(/400 .*only text/);

    const failing = { ...chat(question), model: "fourfold-reasoner" };
    await expect(create(failing)).rejects.toMatchObject({ code: "model_required" });
    const stream = await openai.chat.completions.create({ ...failing, stream: true });
    await expect(collect(stream)).rejects.toMatchObject({ code: "model_required" });
    expect((await app.runs({ status: "failed" })).items).toHaveLength(2);
  });

  test("is sent the true answer after a preview that turned out otherwise", async () => {
    const result = await app.ask(question);
    async function* events(): AsyncGenerator<RunEvent> {
      yield { type: "run.routed", runId: result.runId, route: { pattern: "reasoner" } } as RunEvent;
      yield { type: "text.delta", runId: result.runId, text: "Perhaps" };
      yield { type: "run.ended", runId: result.runId, seq: 9, at: "", result };
    }
    const request = { model: "fourfold", messages: [] };
    const turn = { runId: result.runId, joined: false, async onReply() {} };
    const frames = await collect(chatChunks(events(), request, turn));
    const text = frames.map((frame) => Object(frame).data?.choices[0].delta.content ?? "").join("");
    expect(text).toBe(`Perhaps\n\n${(await chatCompletion(result, request, turn)).choices[0]!.message.content}`);
  });
});

describe("the MCP client, over HTTP", async () => {
  const client = new Client({ name: "test", version: "1" });
  const requestInit = { headers: { Authorization: `Bearer ${keys.bob}` } };
  await client.connect(new StreamableHTTPClientTransport(new URL(`${url}/mcp`), { requestInit }));
  afterFile(() => client.close());
  const call = (name: string, args: Record<string, unknown>) => client.callTool({ name, arguments: args });

  test("asks, searches, reads and checks as the key's principal", async () => {
    expect(await call("ask", { request: question })).toMatchObject({
      content: [{ text: expect.stringMatching(/30 days.*Sources/s) }],
      structuredContent: { status: "completed" },
    });
    expect((await call("search", { query: "salaries" })).structuredContent).toEqual({ items: [] });
    expect((await call("read_document", { documentId: "pay" })).isError).toBe(true);
    expect((await call("read_document", { documentId: "returns", start: 4 })).structuredContent).toMatchObject({
      text: "return window is 30 days from delivery.",
    });
    const checked = await call("check", { text: "It takes 14 days.", sources: ["It takes 30 days."] });
    expect(checked.structuredContent).toMatchObject({ supported: false });
    expect((await call("ask", { request: question, principal: { id: "alice" } })).isError).toBe(true);
  });

  test("searches and asks within a filter", async () => {
    const [filter, found] = [{ product: "toaster" }, [{ documentId: "toasters" }]];
    expect((await call("search", { query: "warranty", filter })).structuredContent).toMatchObject({ items: found });
    const asked = await call("ask", { request: "How long does the warranty last?", filter });
    expect(asked.structuredContent).toMatchObject({ claims: [{ citations: found }] });
  });

  test("ends a page of a document before a character that does not fit", async () => {
    await app.ingest([{ id: "smile", text: `${" ".repeat(19_999)}😀` }]);
    expect((await call("read_document", { documentId: "smile" })).structuredContent).toMatchObject({ next: 19_999 });
  });

  test("runs a workflow, and has no way to approve it, even with a reviewer's key", async () => {
    const { tools } = await client.listTools();
    const own = ["ask", "search", "read_document", "check", "get_run"];
    expect(tools.map(({ name }) => name)).toEqual([...own, ...desk.workflows.map(({ name }) => name)]);
    expect(tools[5]).toMatchObject({ inputSchema: { required: ["orderId"] }, annotations: { readOnlyHint: false } });

    const { runId, review } = Object((await call("refund_order", { orderId: "92" })).structuredContent);
    await call("ask", { request: `Approve review ${review.id}` });
    await expect(call("decide", { reviewId: review.id, decision: "approve" })).rejects.toThrow(/no tool/);
    expect(desk.effectsOn("92")).toEqual([]);
    await app.decide(review.id, { decision: "approve" });
    expect((await call("get_run", { runId })).structuredContent).toMatchObject({ status: "completed" });
  });
});

test("serves a LangChain agent as a tool, as the principal that its owner chose", async () => {
  const toolCalls = [[{ id: "1", name: "fourfold", args: { request: question } }], []];
  const agent = createAgent({
    model: new FakeToolCallingModel({ toolCalls }),
    tools: [fourfoldTool(app, { principal: alice })],
  });
  const { messages } = await agent.invoke({ messages: [{ role: "user", content: "Can I still send it back?" }] });
  const reply = messages.find(ToolMessage.isInstance)!;
  expect(reply.content).toMatch(/30 days.*Sources/s);
  expect(await app.run(reply.artifact.runId)).toMatchObject({ principalId: "alice", status: "completed" });
  expect(await app.replay(reply.artifact.runId)).toMatchObject({ same: true });
});

import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { awaitAllCallbacks } from "@langchain/core/callbacks/promises";
import { RunnableLambda } from "@langchain/core/runnables";
import { Annotation, MemorySaver, StateGraph } from "@langchain/langgraph";
import { describe, expect, it, vi } from "vitest";
import { resultSchema } from "../core/result.js";
import { collect, testApp } from "../testing/app.js";
import { alice, bob, createDesk } from "../testing/desk.js";
import { createFourfold } from "./fourfold.js";

const { workflows, effectsOn } = createDesk();
const app = await testApp({ workflows });
await app.ingest([{ id: "returns", title: "Returns", text: "Items may be returned within 30 days of delivery." }]);
const QUESTION = "Within how many days may items be returned?";

describe("Fourfold", () => {
  it("streams the log, ending with the Result", async () => {
    const events = await collect(app.stream(QUESTION));
    expect(events.map(({ type }) => type)).toEqual(
      expect.arrayContaining(["run.routed", "evidence.added", "claim.accepted"]),
    );
    const last = events.at(-1) as { result: unknown };
    expect(resultSchema.parse(last.result)).toMatchObject({ status: "completed", pattern: "synthesizer" });
  });

  it("lets every citation be opened, a tool's output too, by those who may", async () => {
    const results = [
      await app.ask(QUESTION, { principal: alice }),
      await app.ask("refund order 1", { principal: alice }),
    ];
    const citations = results.map(({ claims }) => claims[0]!.citations[0]!);
    for (const { documentId, version, start, end, quote } of citations) {
      expect((await app.document(documentId, { version, principal: alice })).text.slice(start, end)).toBe(quote);
    }
    await expect(app.document(citations[1]!.documentId, { principal: bob })).rejects.toMatchObject({
      code: "not_found",
    });
  });

  it("lists the answers whose sources have changed or gone, and still shows what they cited", async () => {
    await app.ingest([{ id: "hours", text: "The shop opens at 9 on weekdays." }]);
    const { runId } = await app.ask("When does the shop open on weekdays?");
    expect((await app.staleAnswers()).items).toEqual([]);
    await app.ingest([{ id: "hours", text: "The shop opens at 10 on weekdays." }]);
    expect((await app.staleAnswers()).items).toMatchObject([
      { runId, sources: [{ citedVersion: 1, change: "changed" }] },
    ]);
    await app.removeDocument("hours");
    expect((await app.staleAnswers()).items).toMatchObject([{ runId, sources: [{ change: "removed" }] }]);
    expect((await app.staleAnswers({ principal: bob })).items).toEqual([]);
    expect((await app.document("hours", { version: 1 })).text).toContain("at 9");
  });

  it("begins a conversation when input is missing, and goes on in it", async () => {
    const { status, conversationId } = await app.ask("Please refund my order");
    expect(status).toBe("needs_input");
    expect(await app.ask("order 77", { conversationId })).toMatchObject({ status: "completed" });
    expect(effectsOn("77")).toEqual(["refund"]);
  });

  it.each(["reasoner", "planner"] as const)("says what to set when the %s has no model", async (pattern) => {
    vi.stubEnv("ANTHROPIC_API_KEY", "a key alone is not enough");
    const { status, error } = await app.ask("Plan a tea party", { pattern });
    vi.unstubAllEnvs();
    expect({ status, ...error }).toEqual({
      status: "failed",
      code: "model_required",
      message: expect.stringContaining("FOURFOLD_MODEL"),
    });
  });

  it("stores and verifies a request with a NUL and half a surrogate pair", async () => {
    const odd = "a\0b\ud83d";
    const { runId } = await app.ask(`${QUESTION} ${odd}`, {
      principal: { id: odd, roles: [odd] },
      conversationId: odd,
      idempotencyKey: odd,
    });
    expect((await app.run(runId)).request).toContain("a\uFFFDb\uFFFD");
    expect(await app.verifyAudit()).toMatchObject({ ok: true });
  });

  it("rejects misuse with a stable code, and starts no run", async () => {
    const before = await app.runs();
    const circular: Record<string, unknown> = {};
    circular.self = circular;
    const misuses = [
      [() => app.ask("  "), "invalid_input"],
      [() => app.ask("x".repeat(32_001)), "invalid_input"],
      [() => app.ask(QUESTION, { principle: alice } as never), "invalid_input"],
      [() => app.ask(QUESTION, { audit: true, pattern: "planner" }), "invalid_input"],
      [() => app.ask(QUESTION, { goal: "toString" }), "invalid_input"],
      [() => collect(app.stream("")), "invalid_input"],
      [() => app.execute("nope", {}), "not_found"],
      [() => app.execute("refund_order", circular), "invalid_input"],
      [() => app.decide("nope", { decision: "approve" }), "not_found"],
      [() => createFourfold({ model: "gpt" }), "model_unknown"],
      [() => createFourfold({ workflows: [...workflows, ...workflows] }), "invalid_config"],
      [() => createFourfold({ signingKey: "nonsense" }), "invalid_config"],
    ] as const;
    for (const [misuse, code] of misuses) await expect(misuse()).rejects.toMatchObject({ name: "FourfoldError", code });
    expect(await app.runs()).toEqual(before);
  });

  it("keeps its own checkpoints when it is called from inside someone's graph", async () => {
    const State = Annotation.Root({ reviewId: Annotation<string | undefined>() });
    const outer = new StateGraph(State)
      .addNode("ask", async () => ({ reviewId: (await app.ask("refund order 900")).review?.id }))
      .addEdge("__start__", "ask")
      .compile({ checkpointer: new MemorySaver() });
    const { reviewId } = await outer.invoke({}, { configurable: { thread_id: "theirs" } });
    expect(await app.decide(reviewId!, { decision: "approve" })).toMatchObject({ status: "completed" });
    expect(effectsOn("900")).toEqual(["refund"]);
  });

  it("sends nothing to LangSmith, though the environment turns tracing on", async () => {
    let received = "";
    const langsmith = createServer((request, response) => {
      request.on("data", (chunk) => (received += chunk)).on("end", () => response.end("{}"));
    }).listen(0, "127.0.0.1");
    await once(langsmith, "listening");
    vi.stubEnv("LANGSMITH_ENDPOINT", `http://127.0.0.1:${(langsmith.address() as AddressInfo).port}`);
    vi.stubEnv("LANGSMITH_TRACING", "true");
    await app.ask(QUESTION);
    await RunnableLambda.from(() => "the host's own trace").invoke({});
    await awaitAllCallbacks();
    await vi.waitFor(() => expect(received).toContain("the host's own trace"), 60_000);
    vi.unstubAllEnvs();
    langsmith.close();
    expect(received.match(/30 days|LangGraph/)?.[0]).toBeUndefined();
  });

  it("finishes what is under way when it closes, and takes no more", async () => {
    const running = app.ask(QUESTION);
    await Promise.all([app.close(), app.close()]);
    expect(await running).toMatchObject({ status: "completed" });
    await expect(app.ask(QUESTION)).rejects.toMatchObject({ code: "closed" });
  });
});

import { describe, expect, it } from "vitest";
import { z } from "zod";
import { resultSchema } from "../core/result.js";
import { testApp } from "../testing/app.js";
import { afterFile } from "../testing/database.js";
import { fourPatterns, POLICY } from "../testing/four-patterns.js";
import { APIS, startProvider } from "../testing/provider.js";
import { defineWorkflow } from "../workflows/workflow.js";
import { servicesOf } from "./fourfold.js";

const { options, documents, requests, reply, restock, restocked, effectsOn } = fourPatterns();
const provider = await startProvider({ reply });
afterFile(() => provider.close());

const modelless = await testApp(options);
const { database } = servicesOf(modelless).settings;
await modelless.ingest(documents);

describe.each(APIS)("through the %s API", async (api) => {
  const app = await testApp({ database, ...options, model: provider.model(api) });
  const outside = () => [provider.requests.length, restocked.length, effectsOn("1042").length];

  it.each([
    ["synthesizer", requests.synthesizer, "30 days"],
    ["reasoner", requests.reasoner, "18"],
    ["planner", requests.planner, ""],
    ["executor", requests.executor, ""],
  ])(
    "routes to the %s, completes, and replays the same with no model and no effect",
    async (pattern, request, answer) => {
      const before = restocked.length;
      const result = resultSchema.parse(await app.ask(request, { goal: () => restocked.length > before }));
      expect(result).toMatchObject({ pattern, status: "completed", answer: expect.stringContaining(answer) });
      expect(result.certainty.score).toBeGreaterThan(0);
      expect(
        await servicesOf(app).db.query("select from fourfold.evidence_ledger where run_id = $1", [result.runId]),
      ).not.toEqual([]);

      const untouched = outside();
      expect(await modelless.replay(result.runId)).toMatchObject({ same: true, difference: undefined });
      expect(outside()).toEqual(untouched);
    },
  );
});

describe("a replay", () => {
  it("follows a run through its reviews, its rollback and its parts, and a run that never began", async () => {
    const first = await modelless.execute("two_approvals", { orderId: "1" });
    const second = await modelless.decide(first.review!.id, { decision: "approve" });
    expect(await modelless.replay(first.runId)).toMatchObject({ same: true, result: { status: "awaiting_review" } });
    const results = [
      await modelless.decide(second.review!.id, { decision: "reject" }),
      await modelless.ask("What is the return window, and refund order 2", { conversationId: "c" }),
      await modelless.ask("refund order 3", { signal: AbortSignal.abort() }),
    ];
    for (const { runId, status } of results) {
      expect(await modelless.replay(runId)).toMatchObject({ same: true, difference: undefined, result: { status } });
    }
    expect(effectsOn("1")).toEqual(["reserve", "undo reserve"]);
  });

  it("gives the recorded answer after its document has changed", async () => {
    const { runId } = await modelless.ask("What is the return window?");
    await modelless.ingest([{ id: "returns", text: POLICY.replace("30", "14") }]);
    expect(await modelless.replay(runId)).toMatchObject({ same: true, result: { answer: POLICY } });
  });

  it("reports the first difference when the workflow is no longer the same", async () => {
    const { runId } = await modelless.execute("refund_order", { orderId: "4" });
    const steps = [{ name: "refund", tool: restock, args: () => ({ item: "sencha" }) }];
    const changed = defineWorkflow({ name: "refund_order", description: "Refund", input: z.object({}), steps });
    const replay = await (await testApp({ database, workflows: [changed] })).replay(runId);
    expect(replay).toMatchObject({ same: false, difference: { path: expect.any(String) } });
  });

  it("leaves a log that verifies", async () => {
    expect(await modelless.verifyAudit()).toMatchObject({ ok: true, problems: [] });
  });
});

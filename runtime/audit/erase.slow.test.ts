import { describe, expect, it, vi } from "vitest";
import { z } from "zod";
import { createApiKey, hasApiKeys, principalOfKey } from "../../server/access/api-keys.js";
import { verifyAudit } from "../../store/audit/verify.js";
import { collect, testApp } from "../../testing/app.js";
import { carol, createDesk } from "../../testing/desk.js";
import { call, plan, scriptedPlanner } from "../../testing/scripted-planner.js";
import { rolledBack, tablesWith } from "../../testing/tables.js";
import { defineTool } from "../../workflows/tool.js";
import { defineWorkflow } from "../../workflows/workflow.js";
import { servicesOf } from "../fourfold.js";

const input = z.object({ text: z.string() });
const announce = defineTool({
  name: "announce",
  description: "Keep a notice, count it, and publish it",
  effect: "write",
  input,
  async run({ text }, { state, publish }) {
    await state("notices").set(text, text);
    await state("totals").update<number>("notices", (count = 0) => count + 1);
    return publish("notices", { orderId: text });
  },
});
const announcing = defineWorkflow({
  name: "announce",
  description: "Post a notice on the board",
  input,
  steps: [{ name: "announce", tool: announce, args: ({ input }) => input }],
});
const botched = defineWorkflow({
  name: "botched",
  description: "Post a notice that fails its verification",
  input,
  steps: [{ name: "announce", tool: announce, args: ({ input }) => input, verify: () => false }],
});

const desk = createDesk();
const app = await testApp({
  workflows: [...desk.workflows, announcing, botched],
  triggers: [{ name: "relay", on: { topic: "notices" }, workflow: "refund_order" }],
  embeddings: { id: "lengths", embed: async (texts) => texts.map((text) => [1, text.length]) },
});
const { db } = servicesOf(app);
await app.work();
await app.ingest([{ id: "returns", text: "Unused items may be returned within 30 days of delivery." }]);

const QUESTION = "Within how many days may unused items be returned?";
const person = (id: string) => ({ id, roles: ["support"] });
const logOf = (runId: string) => collect(app.events(runId));
const triggeredRunsEnd = () =>
  vi.waitFor(
    async () => expect(await db.query("select from fourfold.runs where status in ('queued', 'running')")).toEqual([]),
    20_000,
  );

async function expectGone(marker: string): Promise<void> {
  expect(await tablesWith(db, marker)).toEqual([]);
  expect((await app.verifyAudit()).problems).toEqual([]);
}

describe("erasing a principal", () => {
  it("leaves no trace of them in any column of any table, and keeps what is other people's", async () => {
    const principal = { id: "quokka@example.com", roles: ["support", "reviewer", "quokka-fans"] };
    const mine = { principal, conversationId: "quokka-chat" };
    const { key } = await createApiKey(db, principal);
    const other = await app.execute("announce", { text: "open" }, { principal: person("olga") });
    await app.ask("Call me Quokka. What are the returns rules?", mine);
    for (let turn = 0; turn < 11; turn++) await app.execute("refund_order", { orderId: `quokka${turn}` }, mine);
    const compound = await app.ask(`${QUESTION} Then refund order 1042.`, {
      ...mine,
      context: "quokka",
      idempotencyKey: "quokka",
    });
    await app.feedback(compound.runId, { principal, verdict: "wrong", note: "quokka" });
    await app.execute("announce", { text: "quokka" }, { principal });
    await app.execute("two_approvals", { orderId: "quokka" }, { principal });
    const theirs = await app.execute("refund_order", { orderId: "95" }, { principal: person("olga") });
    await app.decide(theirs.review?.id ?? "", { decision: "approve", principal, note: "quokka says yes" });
    await triggeredRunsEnd();
    expect(await tablesWith(db, "quokka")).toEqual([
      ...["api_keys", "checkpoint_values", "conversation_summaries", "conversation_turns", "feedback"],
      ...["payloads", "runs", "state", "state_writes"],
    ]);

    const erasure = await app.erase({ principalId: principal.id });
    await expectGone("quokka");
    expect(erasure.sharedState).toEqual([{ scope: "totals", key: "notices" }]);
    expect([await principalOfKey(db, key), await hasApiKeys(db)]).toEqual([undefined, true]);
    expect((await app.run(other.runId)).result).toEqual(other);
    expect(await app.run(theirs.runId)).toMatchObject({
      principalId: "olga",
      request: "Run refund_order",
      status: "completed",
    });
    expect(await app.erase({ principalId: principal.id })).toMatchObject({ runs: 0, entries: 0 });
  });

  it("cancels a run of theirs that is under way, which undoes its writes", async () => {
    const running = app.execute("slow", { orderId: "numbat" }, { principal: person("nora") });
    await vi.waitFor(() => expect(desk.waiting.has("numbat")).toBe(true), 20_000);
    await app.erase({ principalId: "nora" });
    expect((await running).status).toBe("cancelled");
    expect(desk.effectsOn("numbat")).toEqual(["reserve", "undo reserve"]);
    await expectGone("numbat");
  });

  it("takes a reviewer's name and words out of other people's runs, and leaves what was paid", async () => {
    const [first, second] = ["dunnart (hq)", "dunnart2"].map((id) => ({ id, roles: ["reviewer"] }));
    const options = { principal: person("olga"), conversationId: "paid" };
    const words = { note: "Known to bandicoot.", reason: "Ask bandicoot." };
    const paid = await app.execute("two_approvals", { orderId: "77" }, options);
    const next = await app.decide(paid.review!.id, { decision: "approve", principal: first, ...words });
    await app.decide(next.review!.id, { decision: "approve", principal: second });
    const others = [
      await app.execute("refund_order", { orderId: "97" }, options),
      await app.ask(`${QUESTION} Then refund order 9043.`, options),
    ];
    for (const { review } of others) await app.decide(review!.id, { decision: "reject", principal: first, ...words });
    await app.ask(QUESTION, options);
    const sql = "select salt, body, seq from fourfold.payloads where run_id = $1 and body like '%bandicoot%'";
    const [original] = await db.query<{ salt: string; body: string; seq: number }>(sql, [paid.runId]);

    await app.erase({ principalId: first!.id });
    await expectGone("(hq)");
    await expectGone("bandicoot");
    expect((await app.receipt(paid.runId)).approvals[3]).toMatchObject({ verdict: { by: second } });
    await app.erase({ principalId: second!.id });
    await expectGone("dunnart");
    expect(await app.receipt(paid.runId)).toMatchObject({
      approvals: [{}, { redacted: true, verdict: { status: "approved", by: { id: "(erased)" } } }, {}, {}],
      actions: expect.arrayContaining([expect.objectContaining({ tool: "refund", args: { orderId: "77" } })]),
      outcome: { status: "completed", steps: [{ output: { number: expect.any(Number) } }, {}] },
    });
    for (const { runId } of [paid, ...others]) expect((await app.replay(runId)).difference).toBeUndefined();

    for (const body of [original!.body, "{}"]) {
      const problems = await rolledBack(db, async (tx) => {
        const put = "update fourfold.payloads set salt = $3, body = $4 where run_id = $1 and seq = $2";
        await tx.query(put, [paid.runId, original!.seq, original!.salt, body]);
        return (await verifyAudit(tx, servicesOf(app).trustedKeys, { runId: paid.runId })).problems;
      });
      expect(problems).toMatchObject([{ message: "The entry's content was changed." }]);
    }
    await app.erase({ runId: paid.runId });
    await expectGone("dunnart");
  });

  it("does not cancel someone else's run that they reviewed, and says that it waits for it", async () => {
    const principal = { id: "wombat", roles: ["reviewer"] };
    const { runId, review } = await app.execute("two_approvals", { orderId: "3" }, { principal: person("olga") });
    const second = await app.decide(review?.id ?? "", { decision: "approve", principal });
    await expect(app.erase({ principalId: "wombat" })).rejects.toMatchObject({
      code: "not_ended",
      message: expect.stringContaining(`${runId} (awaiting_review)`),
    });
    expect((await app.decide(second.review?.id ?? "", { decision: "approve", principal: carol })).status).toBe(
      "completed",
    );
    await app.erase({ principalId: "wombat" });
    await expectGone("wombat");
  });
});

describe("erasing a run", () => {
  it("follows it into later turns, and its preferences into other conversations, but not into earlier turns", async () => {
    const principal = person("pia");
    const earlier = await app.ask(QUESTION, { principal, conversationId: "one" });
    const { runId } = await app.ask("Call me Bilby. What are the returns rules?", { principal, conversationId: "one" });
    await app.ask(QUESTION, { principal, conversationId: "one" });
    const elsewhere = await app.ask(QUESTION, { principal, conversationId: "two" });
    expect(JSON.stringify(await logOf(elsewhere.runId))).toContain("Bilby");
    await app.erase({ runId });
    await expectGone("bilby");
    expect((await app.run(earlier.runId)).result).toEqual(earlier);
    expect(await app.run(elsewhere.runId, { principal })).toMatchObject({ request: QUESTION });
  });

  it("takes a compound run with the part that is named", async () => {
    const { runId } = await app.ask(`${QUESTION} Then refund order 1042.`, { context: "dingo" });
    expect(await app.erase({ runId: `${runId}.2` })).toMatchObject({ runs: 3 });
    await expectGone("dingo");
  });

  it("follows a plan into the runs that were given it as a hint", async () => {
    const note = defineTool({
      name: "note",
      description: "Take a note",
      effect: "write",
      input,
      run: () => ({}),
      undo() {},
    });
    const round = (text: string) => ({ plans: [plan(call("note", { text }))], criteria: [{ tool: "note" }] });
    const planner = await testApp({ tools: [note], model: scriptedPlanner([round("echidna"), round("plain")]) });
    const first = await planner.ask("Take a note of the meeting", { pattern: "planner" });
    expect(first.status, first.answer).toBe("completed");
    await planner.feedback(first.runId, { verdict: "right" });
    const second = await planner.ask("Take a note of the meeting today", { pattern: "planner" });
    expect(JSON.stringify(await collect(planner.events(second.runId)))).toContain("echidna");
    await planner.erase({ runId: first.runId });
    expect(await tablesWith(servicesOf(planner).db, "echidna")).toEqual([]);
  });

  it("does not let its idempotency key act again", async () => {
    const send = () => app.execute("refund_order", { orderId: "41" }, { idempotencyKey: "once" });
    await app.erase({ runId: (await send()).runId });
    await expect(send()).rejects.toMatchObject({ code: "erased" });
    expect(desk.effectsOn("41")).toEqual(["refund"]);
  });

  it("does not reopen the question that it answered", async () => {
    const principal = person("quinn");
    const { conversationId = "" } = await app.ask("Refund an order", { principal });
    const pending = async () => (await servicesOf(app).conversations.recall(principal, conversationId)).pending;
    expect(await pending()).toBeDefined();
    await app.erase({ runId: (await app.ask("4242", { principal, conversationId })).runId });
    expect([desk.effectsOn("4242"), await pending()]).toEqual([["refund"], undefined]);
  });

  it("waits for a person while a write is left behind, and then keeps a record that it is", async () => {
    const { runId, review } = await app.execute("botched", { text: "potoroo" });
    await triggeredRunsEnd();
    await expect(app.erase({ runId })).rejects.toMatchObject({ code: "not_ended" });
    expect(await app.review(review?.id ?? "")).toMatchObject({ kind: "still_in_effect", status: "open" });
    await app.decide(review?.id ?? "", { decision: "reject" });

    const inEffect = [{ runId, tool: "announce", status: "unverified" }];
    expect(await app.erase({ runId })).toMatchObject({ inEffect });
    expect((await app.receipt(runId)).erasures).toMatchObject([{ inEffect }]);
    await expectGone("potoroo");
  });
});

describe("erasing a document", () => {
  it("takes every version, its index, and all that runs logged once they had a passage of it", async () => {
    const asked = "Who is the keeper of the lighthouse?";
    const options = { principal: person("rita"), conversationId: "lights" };
    await app.ingest([{ id: "staff", title: "Wallaby's file", text: "The keeper of the lighthouse is Tom Wallaby." }]);
    const { runId, answer } = await app.ask(asked, options);
    await app.ingest([{ id: "staff", text: "The keeper of the lighthouse is Ann Wallaby." }]);
    await app.execute("refund_order", { orderId: "5" }, options);
    const compound = await app.ask(`${asked} Then refund order 1042.`);
    expect([answer, compound.answer]).toEqual([expect.stringContaining("Tom"), expect.stringContaining("Ann")]);

    await app.erase({ documentId: "staff" });
    await expectGone("wallab");
    expect(await tablesWith(db, '"staff"')).toEqual(["documents"]);
    expect(await app.run(runId, { principal: options.principal })).toMatchObject({ request: asked });
    expect((await app.run(`${compound.runId}.2`)).result?.status).toBe("completed");
  });
});

describe("a retention period", () => {
  it("erases old runs, takes from a young one only its memory of them, and names those that have not ended", async () => {
    const options = { principal: person("sam"), conversationId: "long" };
    vi.useFakeTimers({ toFake: ["Date"], now: Date.now() - 40 * 86_400_000 });
    const old = await app.execute("refund_order", { orderId: "cassowary" }, options);
    const waiting = await app.execute("refund_order", { orderId: "96" });
    vi.useRealTimers();
    const young = await app.execute("refund_order", { orderId: "6" }, options);

    expect(await app.erase({ olderThanDays: 30 })).toMatchObject({ runs: 2, postponed: [waiting.runId] });
    await expectGone("cassowary");
    expect(await app.run(old.runId)).toMatchObject({ request: null, principalId: null, status: "completed" });
    expect((await app.run(young.runId)).result).toEqual(young);
    expect(await app.erase({ olderThanDays: 30 })).toMatchObject({ erasureIds: [] });
  });
});

describe("an erasure", () => {
  it.each([
    [{}, "invalid_input"],
    [{ principalId: "a", runId: "b" }, "invalid_input"],
    [{ principal: "a" }, "invalid_input"],
    [{ olderThanDays: 0 }, "invalid_input"],
    [{ runId: "missing" }, "not_found"],
    [{ documentId: "missing" }, "not_found"],
  ])("refuses %j", async (subject, code) => {
    await expect(app.erase(subject as never)).rejects.toMatchObject({ code });
  });
});

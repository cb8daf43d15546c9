import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, it } from "vitest";
import { testApp } from "../../testing/app.js";
import { freshDatabase } from "../../testing/database.js";
import { alice, bob, carol, createDesk } from "../../testing/desk.js";

const { workflows, effectsOn } = createDesk();
const app = await testApp({ workflows });

async function waiting(orderId: string, workflow = "refund_order", principal = alice) {
  const result = await app.execute(workflow, { orderId }, { principal });
  expect(result.status).toBe("awaiting_review");
  return { id: result.review!.id, runId: result.runId };
}

describe("reviews", () => {
  it("runs the step once when two reviewers approve together", async () => {
    const { id } = await waiting("901");
    const both = await Promise.allSettled(
      [bob, carol].map((principal) => app.decide(id, { decision: "approve", principal })),
    );
    expect(both.map((each) => (each.status === "fulfilled" ? each.value.status : each.reason.code)).sort()).toEqual([
      "already_decided",
      "completed",
    ]);
    expect(effectsOn("901")).toEqual(["refund"]);
  });

  it("resumes each of two approvals where it waited", async () => {
    const { id } = await waiting("902", "two_approvals");
    const second = await app.decide(id, { decision: "approve", principal: bob });
    expect(second).toMatchObject({ status: "awaiting_review" });
    expect(effectsOn("902")).toEqual(["reserve"]);
    await expect(app.decide(id, { decision: "approve" })).rejects.toMatchObject({ code: "already_decided" });
    expect(await app.decide(second.review!.id, { decision: "approve" })).toMatchObject({ status: "completed" });
    expect(effectsOn("902")).toEqual(["reserve", "refund"]);
  });

  it("takes the reviewer role, and does not let a requester approve their own run", async () => {
    const { id } = await waiting("903", "refund_order", bob);
    for (const principal of [alice, bob]) {
      await expect(app.decide(id, { decision: "approve", principal })).rejects.toMatchObject({ code: "forbidden" });
    }
    expect(await app.decide(id, { decision: "reject", principal: bob })).toMatchObject({ status: "refused" });
    expect(effectsOn("903")).toEqual([]);
  });

  it("lets the local operator approve their own run", async () => {
    const { review } = await app.execute("refund_order", { orderId: "904" });
    expect(await app.decide(review!.id, { decision: "approve" })).toMatchObject({ status: "completed" });
  });

  it("raises the priority on escalation and stays open", async () => {
    const { id, runId } = await waiting("905", "two_approvals");
    expect(await app.decide(id, { decision: "escalate", principal: bob })).toMatchObject({
      status: "awaiting_review",
      review: { id },
    });
    expect(await app.review(id)).toMatchObject({ status: "open", priority: "medium", escalations: 1 });
    expect((await app.run(runId)).result).toMatchObject({ review: { id } });
    expect(await app.decide(id, { decision: "reject" })).toMatchObject({ status: "refused" });
  });

  it("cannot be approved after it has expired, and is closed by recover", async () => {
    const [late, forgotten] = [await waiting("906", "hurried"), await waiting("907", "hurried")];
    await sleep(20);
    await expect(app.decide(late.id, { decision: "approve" })).rejects.toThrow("expired");
    expect(await app.recover()).toMatchObject([{ runId: forgotten.runId, status: "refused" }]);
    expect([...effectsOn("906"), ...effectsOn("907")]).toEqual([]);
  });

  it("lists the most urgent first, in pages, to reviewers and to the requester alone", async () => {
    const low = await waiting("908", "two_approvals");
    const medium = await waiting("909");
    const first = await app.reviews({ principal: carol, limit: 1 });
    const second = await app.reviews({ principal: alice, limit: 1, cursor: first.next });
    expect(first.items).toMatchObject([{ id: medium.id, action: { tool: "refund", args: { orderId: "909" } } }]);
    expect(second).toEqual({ items: [expect.objectContaining({ id: low.id })] });
    expect(await app.reviews({ principal: { id: "mallory", roles: ["support"] } })).toEqual({ items: [] });
  });

  it("hides a review that quotes a document the reviewer may not read", async () => {
    await app.ingest(
      [30, 14].map((days) => ({
        id: `notice-${days}`,
        roles: ["support"],
        text: `The notice period for staff is ${days} days.`,
      })),
    );
    const { review } = await app.ask("What is the notice period for staff?", { principal: alice });
    await expect(app.decide(review!.id, { decision: "approve", principal: carol })).rejects.toMatchObject({
      code: "not_found",
    });
    expect(await app.decide(review!.id, { decision: "approve", principal: bob })).toMatchObject({
      status: "completed",
    });
  });

  it("resumes a compound request when its waiting part is approved", async () => {
    await app.ingest([{ id: "returns", text: "The return window is 30 days from delivery." }]);
    const first = await app.ask("What is the return window, and refund order 910", { principal: alice });
    expect(first.parts?.map(({ status }) => status)).toEqual(["completed", "awaiting_review"]);
    const result = await app.decide(first.review!.id, { decision: "approve", principal: bob });
    expect(result).toMatchObject({
      runId: first.runId,
      status: "completed",
      answer: expect.stringContaining("30 days"),
    });
    expect(effectsOn("910")).toEqual(["refund"]);
  });

  it("leaves a log that verifies", async () => {
    expect(await app.verifyAudit()).toMatchObject({ ok: true, problems: [] });
  });

  it("outlives the process that opened it", async () => {
    const database = await freshDatabase();
    const before = await testApp({ database, workflows });
    const { review } = await before.execute("refund_order", { orderId: "911" });
    await before.close();
    const after = await testApp({ database, workflows });
    expect(await after.recover()).toEqual([]);
    expect(await after.decide(review!.id, { decision: "approve" })).toMatchObject({ status: "completed" });
    expect(effectsOn("911")).toEqual(["refund"]);
  });
});

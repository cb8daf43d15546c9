import { describe, expect, it, vi } from "vitest";
import { collect, testApp } from "../../testing/app.js";
import { alice, createDesk } from "../../testing/desk.js";
import { servicesOf } from "../fourfold.js";

const { workflows, effectsOn } = createDesk();
const app = await testApp({ workflows });
const { graphs, corpus, calibrations } = servicesOf(app);
const runGraph = graphs.run;
const fault = new Error('could not open /srv/data/base: "what a user typed"');

describe("an unforeseen fault", () => {
  it("is told to the operator, and not to the run's principal", async () => {
    const warned = vi.spyOn(process, "emitWarning").mockImplementation(() => {});
    await app.ingest([{ id: "returns", text: "The return window is 30 days." }]);
    vi.spyOn(corpus, "search").mockRejectedValueOnce(fault).mockRejectedValueOnce(fault);
    const { runId, ...result } = await app.ask("What is the return window?", { principal: alice });
    expect(result).toMatchObject({ status: "failed", error: { code: "internal" } });
    expect(JSON.stringify(await collect(app.events(runId, { principal: alice })))).not.toContain("/srv/data");
    expect(warned.mock.calls).toEqual([[`Run ${runId}: could not open /srv/data/base: "…"`, "FourfoldFault"]]);
    expect((await app.ask("What is the return window?")).error?.message).toBe(fault.message);
  });

  it("asks a person when it comes after a write, and goes on once approved", async () => {
    vi.spyOn(calibrations, "load").mockRejectedValueOnce(fault);
    const { review, ...result } = await app.execute("refund_order", { orderId: "1" });
    expect(result).toMatchObject({ status: "awaiting_review", steps: [{ name: "refund", status: "completed" }] });
    expect(await app.review(review!.id)).toMatchObject({ kind: "still_in_effect", priority: "urgent" });
    expect(await app.decide(review!.id, { decision: "approve" })).toMatchObject({ status: "completed" });
    expect(effectsOn("1")).toEqual(["refund"]);
  });

  it("takes up a node that it broke, without making its write again", async () => {
    const addEvidence = (): never => {
      throw fault;
    };
    vi.spyOn(graphs, "run").mockImplementationOnce((run, journal) => runGraph({ ...run, addEvidence }, journal));
    const { review } = await app.execute("refund_order", { orderId: "3" });
    expect(await app.decide(review!.id, { decision: "approve" })).toMatchObject({ status: "completed" });
    expect(effectsOn("3")).toEqual(["refund"]);
  });

  it("ends the run with what is in effect once that review is rejected, and calls nothing more", async () => {
    const first = await app.execute("two_approvals", { orderId: "2" });
    const second = await app.decide(first.review!.id, { decision: "approve" });
    vi.spyOn(graphs, "run").mockRejectedValueOnce(fault);
    const third = await app.decide(second.review!.id, { decision: "approve" });
    expect(await app.decide(third.review!.id, { decision: "reject" })).toMatchObject({
      status: "failed",
      error: { code: "still_in_effect", message: expect.stringContaining('"reserve"') },
    });
    expect(effectsOn("2")).toEqual(["reserve"]);
  });
});

import { expect, it } from "vitest";
import type { Result } from "../core/result.js";
import { evenCertainty } from "../testing/certainty.js";
import { aggregate } from "./aggregate.js";

function part(answer: string, fields: Partial<Result> = {}): Result {
  const certainty = fields.certainty ?? evenCertainty(90);
  return {
    runId: answer,
    pattern: "synthesizer",
    status: "completed",
    answer,
    claims: [{ text: answer, citations: [], certainty }],
    certainty,
    route: { pattern: "synthesizer", confidence: 1, reason: "A test." },
    steps: [],
    conflicts: [],
    gaps: [],
    removed: [],
    usage: { calls: 0, inputTokens: 0, cachedTokens: 0, outputTokens: 0, ms: 0 },
    ...fields,
  };
}

it("joins the answers in order, and is as sure as its weakest part", () => {
  const parts = [part("Shipping is free."), part("Order 7 was refunded.", { certainty: evenCertainty(55) })];
  expect(aggregate(parts)).toMatchObject({
    status: "completed",
    answer: "Shipping is free.\n\nOrder 7 was refunded.",
    claims: [{ text: "Shipping is free." }, { text: "Order 7 was refunded." }],
    certainty: { score: 55 },
    conflicts: [],
    parts,
  });
});

it("flags parts that contradict each other, in the answer too", () => {
  const reasoned = part("The return window is 14 days.", { claims: [] });
  const { conflicts, answer } = aggregate([part("The return window is 30 days."), reasoned]);
  expect(conflicts).toMatchObject([{ sides: [{ text: expect.stringContaining("30") }, { text: reasoned.answer }] }]);
  expect(answer).toContain("Parts 1 and 2 disagree: 30 days against 14 days.");
});

it("reports what waits for a person before what failed, and passes on both", () => {
  const error = { code: "model_required", message: "Set a model." };
  const failed = part("", { status: "failed", error, claims: [] });
  const waiting = part("Waiting.", { status: "awaiting_review", review: { id: "r1" } });
  const outcome = aggregate([part("Fine."), failed, waiting]);
  expect(outcome).toMatchObject({ status: "awaiting_review", review: { id: "r1" }, error });
  expect(outcome.answer).toContain("Set a model.");
  expect(aggregate([part("Fine."), failed]).status).toBe("failed");
});

it("lets the conversation go on with a part that needs input", () => {
  const pending = { workflow: "refund_order", input: {}, missing: ["orderId"] };
  const asking = part("Which order?", { status: "needs_input", pending, gaps: ["orderId"] });
  expect(aggregate([part("No idea.", { status: "abstained" }), asking])).toMatchObject({
    status: "needs_input",
    pending,
    gaps: ["orderId"],
  });
});

it("says which part found no evidence", () => {
  const missed = part("No direct answer was found.", {
    status: "abstained",
    claims: [],
    gaps: ["Who is the CEO?"],
  });
  expect(aggregate([part("Order 7 was refunded."), missed]).answer).toMatch(/Who is the CEO\?\nNo direct answer/);
});

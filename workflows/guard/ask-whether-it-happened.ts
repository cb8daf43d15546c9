import type { Run } from "../../core/run.js";
import type { Step } from "../../core/step.js";
import { tookEffect, unknownOutcomeReview, verdictCheck, verdictError } from "../reviews.js";
import { isInEffect } from "../rollback.js";
import { type Call, type CallResult, idempotencyKey, type Progress } from "./call.js";
import { findLogged, stepAfter } from "./logged-calls.js";
import { verifyCall } from "./verify-call.js";

/** Leaves a write with no outcome to a person. If its tool has answered since, and they say otherwise, they are asked again. */
export async function askWhetherItHappened(
  run: Run,
  call: Call,
  step: Step,
  { steps, verdicts }: Progress,
): Promise<CallResult> {
  // A run that was told to stop will not go on whatever the answer is, so its rollback reports the doubt.
  if (step.error?.code === "cancelled" || step.error?.code === "budget_exceeded") return { step };
  const review = unknownOutcomeReview(step, idempotencyKey(run, step.key), steps.filter(isInEffect), call.review);
  let verdict = verdicts[review.key];
  if (!verdict) return { step, review };

  const late = findLogged(run, "call.late", step.key);
  if (late && tookEffect(late.outcome) !== (verdict.status === "approved")) {
    const summary = `The verdict contradicts the tool's own answer, so please look again. ${late.review.summary}`;
    const again = { ...late.review, key: `${review.key}:late`, priority: "urgent", summary } as const;
    verdict = verdicts[again.key];
    if (!verdict) return { step, review: again };
  }

  const judged = { ...step, checks: [...step.checks, verdictCheck("verification", verdict)] };
  if (verdict.status === "approved") {
    const isKnown = late && !late.outcome.error;
    return { step: isKnown ? await verifyCall(run, call, stepAfter(judged, late.outcome)) : stepAfter(judged, {}) };
  }
  if (verdict.status !== "rejected") return { step: { ...step, error: verdictError(verdict, `step "${step.name}"`) } };
  const message = `${step.error?.message} A reviewer found that it did not take effect.`;
  return { step: { ...judged, status: "failed", error: { code: "review_rejected", message } } };
}

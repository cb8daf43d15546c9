import type { PatternRun } from "../graph.js";
import type { ReasonerState, ReasonerUpdate } from "./state.js";

export function needsReview({ decomposition, outcome }: ReasonerState): boolean {
  const level = outcome?.certainty?.level;
  return decomposition.consequential && (level === "LOW" || level === "INFERRED");
}

/** Holds the answer back until a reviewer releases it. */
export function review({ outcome }: ReasonerState, run: PatternRun): ReasonerUpdate {
  const { answer, certainty, reasoning, inference } = outcome ?? {};
  const verdict = run.awaitReview(
    {
      key: "answer",
      kind: "answer",
      priority: "medium",
      summary:
        `A consequential answer has a certainty of only ${certainty?.score}. ` +
        "Approving releases it; rejecting withholds it.",
      details: { request: run.task.request, answer, certainty, reasoning, inference },
    },
    { answer: "The answer is consequential and of low certainty, so it waits for a reviewer.", certainty },
  );
  if (verdict.status === "approved") return {};
  if (verdict.status === "cancelled") run.signal.throwIfAborted();
  const why = verdict.status === "rejected" ? "a reviewer rejected it" : "its review closed undecided";
  const note = verdict.reason ? ` Note: ${verdict.reason}` : "";
  return { outcome: { status: "abstained", answer: `The answer is withheld: ${why}.${note}`, certainty } };
}

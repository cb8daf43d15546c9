import type { ReviewRequest } from "../../core/review.js";
import type { Task } from "../../core/task.js";
import { stepAfter } from "../../workflows/guard/logged-calls.js";
import { describeLate, tookEffect } from "../../workflows/reviews.js";
import { stopFor } from "../../workflows/rollback.js";
import type { PatternRun } from "../graph.js";
import type { ExecutorState, Update } from "./state.js";

/** The whole of a run that records another's late outcome. Where that contradicts the other run, a person decides. */
export function lateOutcome({ verdicts }: ExecutorState, run: PatternRun, late: NonNullable<Task["late"]>): Update {
  const { runId, key, outcome, bearing } = late;
  const account = `In run ${runId}: ${describeLate(late)}`;
  if (!bearing) return { outcome: { status: "completed", answer: account } };

  const step = stepAfter(late.step, outcome);
  const mayUndo = bearing === "contradicts" && tookEffect(outcome);
  const byHand =
    bearing === "contradicts"
      ? "That run went on as if it had. Put that right by hand"
      : "That run does not know yet. Decide its review accordingly";
  const choice = mayUndo
    ? "That run went on as if it had not. Approve to undo it now; reject to let it stand."
    : `${byHand}, then approve or reject to close this.`;
  const request: ReviewRequest = {
    key: "late",
    kind: mayUndo ? "still_in_effect" : "manual",
    priority: "urgent",
    summary: `${account} ${choice}`,
    action: { step: step.name, tool: step.tool, args: step.args },
    details: { runId, output: step.output },
  };
  const verdict = verdicts[request.key];
  if (!verdict) return { steps: [step], waitingFor: request };
  if (verdict.status !== "approved" || !mayUndo) {
    return { outcome: { status: "completed", answer: `${account} A reviewer has seen this.`, steps: [step] } };
  }
  // The undo reads the output from its own run's log.
  run.log({ type: "call.late", key, step: step.name, outcome, review: request });
  return { stop: stopFor({ code: "late_outcome", message: account }, "failed") };
}

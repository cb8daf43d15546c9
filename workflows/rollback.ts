import type { Outcome } from "../core/result.js";
import type { ReviewRequest } from "../core/review.js";
import type { Step, StepError } from "../core/step.js";
import { reasonInWords, STILL_IN_EFFECT } from "./replies.js";
import { describeCall } from "./reviews.js";
import { isRepeatable, type Tool } from "./tool.js";

/** Why a run turns back. `status` is how it ends if it has written nothing. */
export interface Stop extends StepError {
  status: "refused" | "failed" | "cancelled";
  /** Why, for the requester, where a model has worded it. */
  reply?: string;
}

export type ToolOf = (step: Step) => Tool | undefined;

/** The stop that a step calls for, if it did not go well. */
export function stopAt({ status, error }: Step): Stop | undefined {
  return error && stopFor(error, status === "refused" ? "refused" : "failed");
}

export function stopFor(error: StepError, status: Stop["status"]): Stop {
  return { ...error, status: error.code === "cancelled" || error.code === "declined" ? "cancelled" : status };
}

/** A step that was still waiting when another turned the run back. */
export function calledOff(step: Step): Step {
  return step.status === "waiting" ? { ...step, status: "skipped" } : step;
}

/** A write that is known to have been made, and whose undo has not been tried. */
export function isInEffect({ effect, status }: Step): boolean {
  return effect === "write" && (status === "completed" || status === "unverified");
}

/** The latest write that can still be undone. One that cannot does not hold up those before it. */
export function nextUndo(steps: readonly Step[], toolOf: ToolOf): { step: Step; tool: Tool } | undefined {
  const step = steps.findLast((each) => isInEffect(each) && toolOf(each)?.undo !== undefined);
  const tool = step && toolOf(step);
  return step && tool && { step, tool };
}

/** Puts back in line each undo that is known to have failed or that is safe to repeat. */
export function withUndosToRetry(steps: readonly Step[], toolOf: ToolOf): Step[] {
  return steps.map((step) => {
    const tool = toolOf(step);
    const code = step.error?.code;
    const safe = tool?.undo && code !== "output_lost" && (code === "tool_failed" || isRepeatable(tool));
    return step.status === "undo_failed" && safe ? { ...step, status: "completed", error: undefined } : step;
  });
}

/** The review for what a rollback has left behind, if it needs one. It never expires. */
export function leftoverReview(steps: readonly Step[], stop: Stop, round: number): ReviewRequest | undefined {
  const left = steps.filter(isLeft);
  // Whoever cancels a run in the middle of a call is told of that doubt in the answer.
  if (left.every(({ error }) => error?.code === "cancelled")) return undefined;
  return {
    key: `leftover:${round}`,
    kind: "still_in_effect",
    priority: "urgent",
    summary:
      `${account(steps, stop)} Approve to try again any failed undo that is safe to repeat; reject to try nothing ` +
      "more. Whatever then remains must be put right by hand, and the run ends as failed.",
    details: {
      inEffect: left.map((step) => ({
        step: step.name,
        tool: step.tool,
        args: step.args,
        output: step.output,
        reason: whyLeft(step),
      })),
    },
  };
}

/** How a run ends once nothing more will be undone. It is `rolled_back` only if nothing at all is left. */
export function rollbackOutcome(steps: readonly Step[], stop: Stop): Outcome {
  const answer = account(steps, stop);
  const left = steps.some(isLeft);
  const undone = steps.some(({ status }) => status === "undone");
  const status = stop.status === "cancelled" ? stop.status : left ? "failed" : undone ? "rolled_back" : stop.status;
  const error = left ? { code: "still_in_effect", message: answer } : { code: stop.code, message: stop.message };
  const effect = left ? STILL_IN_EFFECT : undone ? "I have undone what I had done so far." : "Nothing was changed.";
  const reply = `${stop.reply ?? reasonInWords(stop, steps)} ${effect}`;
  // A condition's own wording is for every caller.
  const hasOwnWords = !left && steps.some(({ checks }) => checks.at(-1)?.message === reasonInWords(stop, steps));
  return { status, answer: hasOwnWords ? reply : answer, reply, steps: [...steps], error };
}

function isLeft(step: Step): boolean {
  return isInEffect(step) || step.status === "undo_failed" || step.status === "unknown";
}

function account(steps: readonly Step[], stop: Stop): string {
  const undone = steps.filter(({ status }) => status === "undone").map(({ name }) => `"${name}"`);
  const left = steps.filter(isLeft).map((step) => `Step ${describeCall(step)} ${whyLeft(step)}`);
  if (undone.length + left.length === 0) return `${stop.message} Nothing was changed.`;
  const undoing = undone.length > 0 ? [`Undone: ${undone.reverse().join(", ")}.`] : [];
  return [stop.message, ...undoing, ...left].join(" ");
}

function whyLeft({ status, error }: Step): string {
  if (status === "unknown") return "may be in effect, since its call gave no outcome.";
  if (status !== "undo_failed") return "is still in effect, since it has no undo.";
  const certain = error?.code === "tool_failed" || error?.code === "output_lost";
  return `${certain ? "is still" : "may still be"} in effect. ${error?.message}`;
}

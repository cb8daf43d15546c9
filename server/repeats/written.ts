import type { Result } from "../../core/result.js";
import type { Step } from "../../core/step.js";

const NOT_MADE: Step["status"][] = ["planned", "skipped", "refused", "waiting", "failed"];

/** The writes that a run made or may have made, those that it undid among them. */
export function writesOf({ steps }: Result): Step[] {
  return steps.filter(({ effect, status }) => effect === "write" && !NOT_MADE.includes(status));
}

/** Whether a second run could do what this one has done, or may yet do. A cancel that undid everything leaves nothing. */
export function mustNotRepeat(result: Result): boolean {
  if (result.status === "awaiting_review" || result.status === "waiting" || result.question) return true;
  return writesOf(result).some(({ status }) => result.status !== "cancelled" || status !== "undone");
}

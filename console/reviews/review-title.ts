import type { Review } from "../../core/review.js";

const KINDS: Record<Review["kind"], string> = {
  approval: "Approval",
  unknown_outcome: "Unknown outcome",
  still_in_effect: "Writes still in effect",
  definition_changed: "The workflow has changed",
  conflict: "Conflicting sources",
  answer: "An uncertain answer",
  manual: "Needs a person",
};

export function reviewTitle({ kind, action }: Review): string {
  return action ? `${KINDS[kind]}: ${action.tool}` : KINDS[kind];
}

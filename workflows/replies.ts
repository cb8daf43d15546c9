// What a requester is told about actions. Steps, tools, codes and JSON belong in `error`, `steps` and the log.
import { isRecord } from "../core/json.js";
import type { ReviewRequest } from "../core/review.js";
import type { Step, StepError } from "../core/step.js";
import { brief } from "./brief.js";

export const SHALL_I = "Shall I go ahead?";
export const DROPPED = "All right, it was not started.";
export const STILL_IN_EFFECT = "Part of it may still be in effect, and needs a member of staff.";
export const EDITED = "A member of staff changed the details before approving this.";
const MAX_VALUE = 2000;

/** "orderId" and "order_id" read "order id". */
export function nameInWords(name: string): string {
  return name
    .replace(/(?<=[\p{Ll}\d])(?=\p{Lu})/gu, " ")
    .replace(/[_.-]+/g, " ")
    .toLowerCase()
    .trim();
}

/** `{ orderId: "7", items: [1, 2] }` reads "order id 7, items 1 and 2". It stays on one line, whatever a value holds. */
export function valueInWords(value: unknown): string {
  const inner = (part: unknown): string => (isRecord(part) ? `(${valueInWords(part)})` : valueInWords(part));
  if (Array.isArray(value)) return value.length > 0 ? listInWords(value.map(inner)) : "none";
  if (isRecord(value)) {
    return Object.entries(value)
      .map(([name, part]) => `${brief(nameInWords(name))} ${inner(part)}`)
      .join(", ");
  }
  if (typeof value === "boolean") return value ? "yes" : "no";
  return value === null || value === "" ? "none" : brief(String(value ?? ""), MAX_VALUE);
}

export function listInWords(items: readonly string[]): string {
  return items.length > 1 ? `${items.slice(0, -1).join(", ")} and ${items.at(-1)}` : items.join("");
}

/** "Cancel an order (order id 1042)." */
export function actionInWords(what: string, values: unknown): string {
  const [title, details] = [brief(what, 300).replace(/\.$/, ""), valueInWords(values)];
  return `${title.charAt(0).toUpperCase()}${title.slice(1)}${details && ` (${details})`}.`;
}

export function callInWords({ tool, args }: Pick<Step, "tool" | "args">): string {
  return actionInWords(nameInWords(tool), args);
}

/** Adds what was really called, where a reviewer changed it. The words before may have been written for the original. */
export function withEdits(words: string, steps: readonly Step[]): string {
  const edited = steps.filter(({ status, editedFrom }) => status === "completed" && editedFrom !== undefined);
  return [words, ...edited.map((step) => `${EDITED} What was done: ${callInWords(step)}`)].filter(Boolean).join("\n\n");
}

export function waitingReply({ kind, reply }: ReviewRequest): string {
  if (reply) return reply;
  if (kind === "approval")
    return "This needs approval by a member of staff. I have asked for it, and will go on once it is given.";
  if (kind === "unknown_outcome") {
    return "I could not tell whether that went through, so I have asked a member of staff to check. Please do not send it again.";
  }
  return kind === "still_in_effect"
    ? "I could not finish this, and part of it may still be in effect. I have asked a member of staff to put it right."
    : "I have passed this to a member of staff.";
}

const REASONS: Record<string, string> = {
  declined: "All right, I will not do that.",
  cancelled: "This was cancelled.",
  confirmation_expired: "That question has expired, so I did not go ahead. Ask again if you still want it.",
  forbidden: "I am sorry, but you are not allowed to do that.",
  review_rejected: "I am sorry, but a member of staff did not approve this.",
  review_expired: "I am sorry, but nobody approved this in time.",
  invalid_arguments: "I am sorry, but I cannot do that with those details.",
};

export function reasonInWords({ code }: StepError, steps: readonly Step[]): string {
  const unmet = steps.findLast((step) => step.error?.code === code)?.checks.at(-1);
  if (unmet && !unmet.passed && !unmet.detail && (unmet.kind === "rule" || unmet.kind === "precondition")) {
    return (
      unmet.message ??
      `I am sorry, but I cannot do that, because this condition is not met: ${unmet.name.replace(/\.$/, "")}.`
    );
  }
  const words = REASONS[code] ?? "I am sorry, but something went wrong and I could not finish this.";
  return code === "review_rejected" ? withReason(words, unmet?.detail) : words;
}

/** Adds what a reviewer gave as the reason. */
export function withReason(words: string, reason: string | undefined): string {
  return reason ? `${words} Their reason: “${reason}”` : words;
}

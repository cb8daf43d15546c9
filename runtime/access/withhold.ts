// What is left for a reader who does not meet a run's label. It is built up from fields that hold nobody's text, so a
// field that is added to a Result or a review later is withheld until it is named here.
import { NO_CERTAINTY } from "../../core/certainty.js";
import { canonicalJson, isRecord } from "../../core/json.js";
import type { Result } from "../../core/result.js";
import type { Review } from "../../core/review.js";
import type { Step } from "../../core/step.js";
import type { Task } from "../../core/task.js";
import { mentions } from "../../language/mentions.js";
import { inputJsonSchema } from "../../workflows/json-schema.js";
import { approvalInWords, approvalReview } from "../../workflows/reviews.js";
import type { Tool } from "../../workflows/tool.js";

export const WITHHELD = "(withheld)";
const WHY = "the run drew on something that your roles do not let you read";

const QUESTIONS: Record<Review["kind"], string> = {
  approval: "A call needs approval. Approve to make it; reject to refuse it.",
  unknown_outcome: "A call may or may not have taken effect. Approve if it did; reject if it did not.",
  still_in_effect: "A run has stopped, and some of its writes may still be in effect.",
  definition_changed: "A workflow was changed while its run waited.",
  conflict: "Sources disagree.",
  answer: "An answer waits to be released.",
  manual: "A request needs a person.",
};

export function withheldResult(result: Result): Result {
  const { runId, pattern, status, route, steps, usage, review, conversationId, error } = result;
  const answer = `The outcome is not shown, since ${WHY}.`;
  return {
    ...{ runId, pattern, status, answer, usage, certainty: NO_CERTAINTY },
    ...{ claims: [], conflicts: [], gaps: [], removed: [] },
    route: { pattern: route.pattern, workflow: route.workflow, confidence: route.confidence, reason: WITHHELD },
    steps: steps.map(({ key, name, tool, effect, status, checks }): Step => {
      const named = checks.map(({ kind, name, passed }) => ({ kind, name, passed }));
      return { key, name: pattern === "executor" ? name : key, tool, effect, status, checks: named };
    }),
    ...(review && { review }),
    ...(conversationId !== undefined && { conversationId }),
    ...(error && { error: { code: error.code, message: answer } }),
  };
}

/** `args` is what may be shown of the call's arguments. A review that holds nothing else is shown as it is. */
export function withheldReview(review: Review, args: unknown): Review {
  const { id, runId, kind, priority, status, requestedBy, originator, escalations, createdAt, expiresAt } = review;
  const action = review.action && { step: review.action.step, tool: review.action.tool, args };
  const { idempotencyKey } = Object(review.details);
  // The names of checks are the config's. An edit is for someone who can read all that its checks look at.
  const checks = review.checks?.map(({ kind, name, passed }) => ({ kind, name, passed }));
  const { request: _request, editable: _editable, ...bare } = review;
  const hasMore = review.details !== undefined || review.approvedArgs !== undefined;
  if (action && !hasMore && canonicalJson(action) === canonicalJson(review.action)) {
    const step = { key: "", name: action.step, tool: action.tool, args };
    const plain = (["stop", "skip"] as const).flatMap((onReject) => [
      approvalReview(step, { onReject }).summary,
      approvalInWords(step, requestedBy ?? "", { onReject }),
    ]);
    if (plain.includes(review.summary)) return { ...bare, ...(checks && { checks }) };
  }
  return {
    ...{ id, runId, kind, priority, status, requestedBy, escalations, createdAt, expiresAt, action },
    ...(originator !== undefined && { originator }),
    ...(checks && { checks }),
    ...(review.roles && { roles: review.roles }),
    ...(kind === "unknown_outcome" && { details: { idempotencyKey } }),
    summary: `${QUESTIONS[kind]} Part of this review is not shown, since ${WHY}. Leave it to someone who can read it all.`,
    withheld: true,
  };
}

/** An argument whose whole value the requester gave came from no source. `task` is absent where no person gave any. */
export function requestersArgs(args: unknown, tool: Tool | undefined, task: Task | undefined): unknown {
  const given = new Set(partsOf(task?.execute?.input).map(canonicalJson));
  const typed = task && !task.execute ? task.request : "";
  const isGiven = (value: unknown): boolean =>
    given.has(canonicalJson(value)) ||
    ((typeof value === "string" || typeof value === "number") && mentions(typed, String(value)));
  if (args === undefined || isGiven(args)) return args;
  // The keys of a record are values too.
  const fields = Object.keys((tool && inputJsonSchema(tool.input).properties) ?? {});
  if (!isRecord(args) || Object.keys(args).some((key) => !fields.includes(key))) return WITHHELD;
  return Object.fromEntries(Object.entries(args).map(([key, value]) => [key, isGiven(value) ? value : WITHHELD]));
}

function partsOf(value: unknown): unknown[] {
  if (value === undefined) return [];
  return [value, ...(typeof value === "object" && value !== null ? Object.values(value).flatMap(partsOf) : [])];
}

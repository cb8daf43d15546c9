import type { Priority, ReviewRequest, Verdict } from "../core/review.js";
import type { CallOutcome, Check, Step, StepError } from "../core/step.js";
import { brief } from "./brief.js";
import { callInWords, listInWords, nameInWords } from "./replies.js";
import type { ReviewOptions } from "./workflow-step.js";

type NamedCall = Pick<Step, "name" | "tool" | "args">;

export function approvalReview(
  step: NamedCall & Pick<Step, "key">,
  { priority = "medium", expiresInMs, onReject, roles }: Omit<ReviewOptions, "priority"> & { priority?: Priority } = {},
): ReviewRequest {
  return {
    key: `approval:${step.key}`,
    kind: "approval",
    priority,
    expiresInMs,
    roles: roles && [...roles],
    summary:
      `Step ${describeCall(step)} needs approval. ` +
      `Approve to make this call with exactly these arguments; reject to ${afterRejection(onReject)}.`,
    action: { step: step.name, tool: step.tool, args: step.args },
  };
}

/** What a reviewer reads where the step has no `review.summary`. */
export function approvalInWords(
  step: NamedCall,
  requester: string,
  { onReject }: Pick<ReviewOptions, "onReject"> = {},
): string {
  return (
    `${brief(callInWords(step), 1000)} This is for ${brief(requester)}, and the step "${step.name}" needs approval. ` +
    `Approve to make the call; reject to ${afterRejection(onReject)}.`
  );
}

function afterRejection(onReject: ReviewOptions["onReject"]): string {
  return onReject === "skip" ? "go on without it" : "stop the run and undo its earlier steps";
}

/** It never expires: time passing says nothing about whether the write happened. */
export function unknownOutcomeReview(
  step: Step,
  idempotencyKey: string,
  earlier: readonly Step[],
  { priority, roles }: ReviewOptions = {},
): ReviewRequest {
  const others = earlier.length > 0 ? ` Still in effect: ${earlier.map(describeCall).join("; ")}.` : "";
  return {
    key: outcomeReviewKey(step.key),
    kind: "unknown_outcome",
    priority: priority === "urgent" ? priority : "high",
    roles: roles && [...roles],
    summary:
      `Step ${describeCall(step)} may or may not have taken effect. ${step.error?.message}${others} ` +
      "Look in the system that it writes to. Approve if it took effect, and the run goes on without repeating it; " +
      "reject if it did not, and the earlier steps are undone.",
    action: { step: step.name, tool: step.tool, args: step.args },
    details: { idempotencyKey, inEffect: earlier.map(({ name, tool, args }) => ({ step: name, tool, args })) },
  };
}

export function outcomeReviewKey(callKey: string): string {
  return `outcome:${callKey}`;
}

/** Of an outcome that is known. */
export function tookEffect({ error, effect }: CallOutcome): boolean {
  return !error || effect === "made";
}

export function describeLate({ step, undo, outcome }: { step: Step; undo: boolean; outcome: CallOutcome }): string {
  const said = outcome.error?.message ?? `It gave ${brief(JSON.stringify(outcome.output) ?? "no output")}.`;
  const subject = `${undo ? "The undo of step" : "Step"} ${describeCall(step)}`;
  return `${subject} answered late that it ${tookEffect(outcome) ? "took" : "did not take"} effect. ${said}`;
}

export function verdictCheck(kind: Check["kind"], { status, by, reason }: Verdict): Check {
  return { kind, name: by ? `${status} by ${by.id}` : status, passed: status === "approved", detail: reason };
}

/** Why a run stops after a review that was not approved. `subject` completes "The review of". */
export function verdictError({ status, by, reason }: Verdict, subject: string): StepError {
  if (status === "cancelled") return { code: "cancelled", message: "The run was cancelled." };
  if (status === "expired") return { code: "review_expired", message: `The review of ${subject} expired.` };
  const who = by ? ` by ${by.id}` : "";
  return {
    code: "review_rejected",
    message: `The review of ${subject} was rejected${who}${reason ? ` (${brief(reason)})` : ""}.`,
  };
}

export function describeCall({ name, tool, args }: NamedCall): string {
  return `"${name}" (${tool} ${brief(JSON.stringify(args) ?? "")})`;
}

/** A run that waits for time or messages. Its key counts the waits before it. */
export function waitReview(steps: readonly Step[], verdicts: Readonly<Record<string, Verdict>>): ReviewRequest {
  const waits = steps.flatMap(({ name, wait }) => (wait ? { name, ...wait } : []));
  const lines = waits.map(({ name, topic, key, until }) => {
    const message = topic === undefined ? "" : ` for a message on ${topic} with the key ${brief(JSON.stringify(key))}`;
    return `Step "${name}" waits${message}${until ? ` until ${until}` : ""}.`;
  });
  const names = listInWords([
    ...new Set(waits.flatMap(({ topic }) => (topic === undefined ? [] : nameInWords(topic)))),
  ]);
  const [until = ""] = waits.flatMap((wait) => wait.until ?? []).sort();
  return {
    ...{
      key: `wait:${Object.keys(verdicts).length}`,
      kind: "wait",
      priority: "low",
      waits: steps.map(({ key }) => key),
    },
    summary: brief(lines.join(" "), 4000),
    reply: names
      ? `This is under way. I will go on once I hear of this: ${names}.`
      : `This is under way. I will go on at ${until.slice(0, 16).replace("T", " ")} UTC.`,
  };
}

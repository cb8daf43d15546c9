import { Annotation, END } from "@langchain/langgraph";
import type { ConsentRequest } from "../core/consent.js";
import type { Outcome } from "../core/result.js";
import type { ReviewRequest, Verdict } from "../core/review.js";
import type { Step } from "../core/step.js";
import type { CallResult } from "../workflows/guard/call.js";
import type { Guard } from "../workflows/guard/guard.js";
import { waitingReply } from "../workflows/replies.js";
import {
  leftoverReview,
  nextUndo,
  rollbackOutcome,
  type Stop,
  stopFor,
  type ToolOf,
  withUndosToRetry,
} from "../workflows/rollback.js";
import { outcomeChannels, type PatternRun } from "./graph.js";
import { keyAt } from "./steps/site.js";

const DECLINED = { code: "declined", message: "The requester did not agree." };
const CANCELLED = { code: "cancelled", message: "The run was cancelled." };
const EXPIRED = { code: "confirmation_expired", message: "The requester did not answer in time." };

const latest = <T>(_: T, next: T): T => next;

/** The state of any graph that acts on the world. The planner shares it, and the nodes below. */
export const actingChannels = {
  ...outcomeChannels,
  steps: Annotation<Step[]>({ reducer: latest, default: () => [] }),
  /** Set by a node that needs a person. The `review` node clears it and adds the verdict. */
  waitingFor: Annotation<ReviewRequest | null | undefined>(),
  verdicts: Annotation<Record<string, Verdict>>({ reducer: latest, default: () => ({}) }),
  /** Set to turn the run back. */
  stop: Annotation<Stop | undefined>(),
  consents: Annotation<ConsentRequest[]>({ reducer: latest, default: () => [] }),
  undoRound: Annotation<number>({ reducer: latest, default: () => 0 }),
};
export type ActingState = ReturnType<typeof Annotation.Root<typeof actingChannels>>["State"];

/** The edge out of any node that acts, waits or undoes: to a review, into the rollback, to the end, or `onward`. */
export function nextNode<Onward extends string>(
  state: ActingState,
  onward: Onward,
): Onward | "review" | "undo" | typeof END {
  if (state.outcome) return END;
  if (state.waitingFor) return "review";
  return state.stop ? "undo" : onward;
}

/** The update that records a guarded call. */
export function recorded({ steps }: ActingState, { step, review }: CallResult): Partial<ActingState> {
  return { steps: withStep(steps, step), ...(review && { waitingFor: review }) };
}

export function stepKey(index: number, { consents = [] }: Partial<ActingState> = {}): string {
  return keyAt(`step:${index + 1}`, consents.length);
}

/**
 * Only waits. LangGraph runs a node again from its start after a wait, so no effect may share it. `from` is the first
 * step that a yes may have taken again, and `meanwhile` is more for the Result.
 */
export function review(
  state: ActingState,
  run: PatternRun,
  from = 0,
  meanwhile: Partial<Outcome> = {},
): Partial<ActingState> {
  const { waitingFor, steps, verdicts, consents } = state;
  if (!waitingFor) return {};
  const { summary, reply, consent, question, waits } = waitingFor;
  const told = {
    answer: waits ? summary : (reply ?? summary),
    reply: consent || question ? summary : waitingReply(waitingFor),
  };
  const verdict = run.awaitReview(waitingFor, { ...meanwhile, ...told, steps });
  const decided = { waitingFor: null, verdicts: { ...verdicts, [waitingFor.key]: verdict } };
  if (consent && verdict.status === "approved") {
    const kept = steps.slice(0, Math.max(from, settledCount(steps))).filter((step) => !awaitsConsent(step));
    return { ...decided, consents: [...consents, { ...consent, text: summary }], steps: kept };
  }
  const isCalledOff = verdict.status === "rejected" || verdict.status === "cancelled";
  if (!consent && !((question || waits) && isCalledOff)) return decided;
  const error = !consent ? CANCELLED : verdict.status === "expired" ? EXPIRED : DECLINED;
  const refused = steps.map((step): Step => (step.status === "waiting" ? { ...step, status: "refused", error } : step));
  return { ...decided, steps: refused, stop: stopFor(error, "cancelled") };
}

/** The world may have moved while the requester thought, so the reads that led up to the call are made again. */
function settledCount(steps: readonly Step[]): number {
  const isSettled = ({ effect, status, checks, wait }: Step): boolean =>
    wait !== undefined ||
    (status !== "waiting" &&
      ((effect === "write" && status !== "skipped") ||
        checks.some(({ kind }) => kind === "consent" || kind === "approval")));
  return steps.findLastIndex(isSettled) + 1;
}

function awaitsConsent({ status, checks }: Step): boolean {
  return status === "waiting" && checks.at(-1)?.kind === "consent";
}

/** Undoes the writes, the latest first. With none left to undo, it asks a person about the rest, or ends the run. */
export async function undo(
  { steps, stop, verdicts, undoRound }: ActingState,
  run: PatternRun,
  guard: Guard,
  toolOf: ToolOf,
): Promise<Partial<ActingState>> {
  if (!stop) return {};
  const request = leftoverReview(steps, stop, undoRound);
  const verdict = request && verdicts[request.key];
  if (verdict) {
    const again = withUndosToRetry(steps, toolOf);
    if (verdict.status === "approved" && nextUndo(again, toolOf)) return { steps: again, undoRound: undoRound + 1 };
    return {
      outcome: rollbackOutcome(steps, verdict.status === "cancelled" ? { ...stop, status: "cancelled" } : stop),
    };
  }
  // Each undo is durable in the log, so a long list needs no checkpoint of all its steps between them.
  let after = steps;
  for (let next = nextUndo(after, toolOf); next; next = nextUndo(after, toolOf)) {
    after = withStep(after, await guard.undo(run, next.step, next.tool, undoRound));
  }
  if (after !== steps) return { steps: after };
  return request ? { waitingFor: request } : { outcome: rollbackOutcome(steps, stop) };
}

export function withStep(steps: readonly Step[], step: Step): Step[] {
  const index = steps.findIndex(({ key }) => key === step.key);
  return index < 0 ? [...steps, step] : steps.with(index, step);
}

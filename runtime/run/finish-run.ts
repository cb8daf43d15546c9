import { v7 as uuid } from "uuid";
import { hasCode } from "../../core/errors.js";
import type { EventOf } from "../../core/events.js";
import { isWaiting, type Outcome, type Result } from "../../core/result.js";
import { isForStaff, isRequesters, type ReviewRequest } from "../../core/review.js";
import { statusOf } from "../../core/run-summary.js";
import type { Queryable } from "../../store/database.js";
import type { Journal } from "../../store/journal.js";
import { awaitParts, requestCancel } from "../../store/leases.js";
import { insertReview } from "../../store/reviews.js";
import { scheduleWaking } from "../../store/waits.js";
import { type AccessDeps, labelOf } from "../access/label.js";
import { withStepRoles } from "../access/step-roles.js";
import type { Conversations } from "../conversation/conversations.js";
import { turnOf } from "../conversation/turn-of.js";
import type { Settings } from "../options.js";
import type { ActiveRun } from "./active-run.js";
import type { Stop } from "./graph-runner.js";
import { resultOf } from "./result-of.js";

const CONFIRMATION_MS = 3_600_000;
/** After a sleep or a wait for a message the requester is not at hand, so a confirmation stays open for this long. @limit Workflows */
const LATE_CONFIRMATION_MS = 7 * 86_400_000;

interface FinishDeps extends AccessDeps {
  conversations: Conversations;
  settings: AccessDeps["settings"] & Pick<Settings, "confirmationMs">;
}

/** Commits the Result, with the review or confirmation that the run waits for if there is one, and gives up the lease. */
export async function finishRun(
  deps: FinishDeps,
  journal: Journal,
  active: ActiveRun,
  stop: Stop,
  { elapsed, atEnd }: { elapsed(): number; atEnd?(tx: Queryable): Promise<void> },
): Promise<Result> {
  const { conversations, settings } = deps;
  const { run } = active;
  const { continued } = stop;
  const isAway = run.events("review.closed").at(-1)?.key.startsWith("wait:");
  const review = stop.review?.consent
    ? { expiresInMs: settings.confirmationMs ?? (isAway ? LATE_CONFIRMATION_MS : CONFIRMATION_MS), ...stop.review }
    : stop.review;
  const reviewId = uuid();
  const outcome = { ...stop.outcome, ...(review && waitingFor(review, reviewId)) };
  const summarise = (): Result => continued ?? resultOf(active, outcome, elapsed());

  await rememberTurn(conversations, active, summarise());

  const label =
    review && isForStaff(review) ? await journal.commit().then(() => labelOf(deps, run.id, { forReview: true })) : [];
  const waits = !continued && (review !== undefined || isWaiting(outcome));
  const request = review && (await withStepRoles(deps.db, run.id, active.task, review));
  const opened =
    request && journal.append({ type: "review.opened", reviewId, review: request, ...(label.length > 0 && { label }) });
  const last = journal.append({ type: waits ? "run.waiting" : "run.ended", result: summarise() });
  const { result } = last as EventOf<"run.ended">;
  const alongside = async (tx: Queryable): Promise<void> => {
    if (review && opened) await insertReview(tx, { ...review, id: reviewId, runId: run.id, seq: opened.seq });
    // A cancel that came by signal must still hold when the run resumes.
    if (hasCode(run.signal.reason, "cancelled")) await requestCancel(tx, run.id);
    if (review?.waits) await scheduleWaking(tx, run.id, reviewId, review.waits);
    if (outcome.parts) await awaitParts(tx, run.id);
  };
  await journal.commit({ status: statusOf(run.id, result), alongside: waits ? alongside : atEnd });
  return result;
}

function waitingFor({ consent, question, waits, expiresInMs = 0 }: ReviewRequest, id: string): Partial<Outcome> {
  if (question) return { question: { id, ...question } };
  if (!consent) return waits ? {} : { review: { id } };
  const calls = consent.calls.map(({ tool, args }) => ({ tool, args }));
  return {
    confirmation: { id, text: consent.text, calls, expiresAt: new Date(Date.now() + expiresInMs).toISOString() },
  };
}

/** What follows a yes, a no or a reply belongs to the turn that gave it, and the question stays where it was asked. */
async function rememberTurn(
  conversations: Conversations,
  { task, run, model }: ActiveRun,
  result: Result,
): Promise<void> {
  const { conversationId } = result;
  if (conversationId === undefined || task.parentId) return;
  const turn = turnOf(result);
  const confirmations = run.events("review.closed").filter(({ key }) => isRequesters(key));
  if (confirmations.length > 0) {
    const turnId = confirmations.findLast(({ verdict }) => verdict.turnId)?.verdict.turnId;
    const wasAnswered = confirmations.at(-1)?.verdict.turnId !== undefined;
    return conversations.amend(task.principal, turnId ?? run.id, turn, wasAnswered ? "replace" : "append");
  }
  // Rules can follow up only on a request that stands alone. A model reads the user's own words.
  const [routed] = run.events("run.routed");
  const request = routed && routed.readBy !== "model" ? routed.request : task.request;
  // A summary would stand in this run's log, and is made from every turn.
  const isPartial = run.events("observed").some(({ key, value }) => key === "memory" && Object(value).partial);
  const summariser = isPartial ? undefined : model;
  await conversations.remember(task.principal, conversationId, { ...turn, runId: run.id, request }, summariser);
}

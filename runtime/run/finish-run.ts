import { v7 as uuid } from "uuid";
import { hasCode } from "../../core/errors.js";
import type { EventOf } from "../../core/events.js";
import type { Result } from "../../core/result.js";
import type { Queryable } from "../../store/database.js";
import type { Journal } from "../../store/journal.js";
import { requestCancel } from "../../store/leases.js";
import { insertReview } from "../../store/reviews.js";
import type { Conversations } from "../conversation/conversations.js";
import type { Stop } from "./graph-runner.js";
import type { ActiveRun } from "./handle-request.js";
import { resultOf } from "./result-of.js";

/** Commits the Result, with the review that the run waits for if there is one, and gives up the lease. */
export async function finishRun(
  conversations: Conversations,
  journal: Journal,
  active: ActiveRun,
  { outcome, review }: Stop,
  { elapsed, atEnd }: { elapsed(): number; atEnd?(tx: Queryable): Promise<void> },
): Promise<Result> {
  const { task, run, model } = active;
  const reviewId = uuid();
  const summarise = (): Result =>
    resultOf(active, review ? { ...outcome, review: { id: reviewId } } : outcome, elapsed());

  const { conversationId, answer, pending } = summarise();
  if (conversationId !== undefined && !task.parentId) {
    const request = run.events("run.routed")[0]?.request ?? task.request;
    await conversations.remember(task.principal, conversationId, { runId: run.id, request, answer, pending }, model);
  }

  const waits = outcome.status === "awaiting_review";
  const opened = review && journal.append({ type: "review.opened", reviewId, review });
  const last = journal.append({ type: waits ? "run.waiting" : "run.ended", result: summarise() });
  const alongside = async (tx: Queryable): Promise<void> => {
    if (review && opened) await insertReview(tx, { ...review, id: reviewId, runId: run.id, seq: opened.seq });
    // A cancel that came by signal must still hold when the run resumes.
    if (hasCode(run.signal.reason, "cancelled")) await requestCancel(tx, run.id);
  };
  await journal.commit({ status: outcome.status, alongside: waits ? alongside : atEnd });
  return (last as EventOf<"run.ended">).result;
}

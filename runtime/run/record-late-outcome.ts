// A write's tool can answer after its run has stopped waiting: past its time-out, or in a process that froze and was
// taken over. By then a person or a lookup may have said otherwise, so the answer must not be dropped.
import { setTimeout as sleep } from "node:timers/promises";
import { FourfoldError } from "../../core/errors.js";
import type { EventBody } from "../../core/events.js";
import type { LateOutcome } from "../../core/step.js";
import type { Task } from "../../core/task.js";
import { readEvents } from "../../store/events.js";
import type { Journal } from "../../store/journal.js";
import { amendReview } from "../../store/reviews.js";
import { describeLate, outcomeReviewKey, tookEffect } from "../../workflows/reviews.js";
import { unlessMoved } from "../queue/requeue.js";
import { eventsOf } from "./create-run.js";
import { type StartDeps, startRun } from "./start-run.js";

const POLL_MS = 100;
const RETRY_MS = 200;
const LEASES_TO_WAIT = 2;

/**
 * While a person is being asked about the call, the outcome joins that run's log and their review. Otherwise it begins
 * a run of its own, since an ended log is sealed, and this gives the journal of that run to execute.
 * An answer that comes after `close()` can no longer be logged, and is only a process warning.
 */
export async function recordLateOutcome(
  deps: StartDeps,
  late: LateOutcome,
  closing: AbortSignal,
): Promise<Journal | undefined> {
  const made = tookEffect(late.outcome);
  const patienceEnds = Date.now() + LEASES_TO_WAIT * deps.leaseMs;
  for (; ; await sleep(POLL_MS)) {
    const events = (await readEvents(deps.db, late.runId)).filter((event) => event.type !== "erased");
    const principal = eventsOf(events, "run.started")[0]?.task.principal;
    if (!principal) throw new FourfoldError("erased", `The content of run ${late.runId} has been erased.`);
    const { believed, byTool } = beliefOf(events, late.key);
    if (byTool && believed === made) return undefined;

    const last = events.at(-1)?.type;
    const undecided = believed === undefined && last !== "run.ended" && !late.undo;
    if (undecided) {
      if (await unlessMoved(deps, late.runId, (journal) => joinReview(journal, late))) return undefined;
      // Whoever has the run now has not come to this call yet.
      if (Date.now() < patienceEnds && !closing.aborted) continue;
    }
    const task: Task = {
      principal,
      request: `Record a late outcome of step "${late.step.name}" of run ${late.runId}`,
      route: { pattern: "executor", confidence: 1, reason: "A tool answered after its run had stopped waiting." },
      late: {
        ...late,
        bearing: undecided ? "undecided" : believed === !made && !late.undo ? "contradicts" : undefined,
      },
    };
    return (await startRun(deps, task, { id: `${late.runId}.late.${late.key.replaceAll(":", "-")}` })).journal;
  }
}

/** A lost database is a common reason why an outcome is late, and this process alone knows the outcome. */
export async function throughOutages<T>(record: () => Promise<T>, closing: AbortSignal): Promise<T> {
  for (; ; await sleep(RETRY_MS)) {
    try {
      return await record();
    } catch (error) {
      if (!(error instanceof FourfoldError && error.retryable) || closing.aborted) throw error;
    }
  }
}

/** Whether the run holds the call to have been made, and whether it has that from the tool or from a person. */
function beliefOf(events: readonly EventBody[], key: string): { believed?: boolean; byTool?: boolean } {
  const finished = eventsOf(events, "call.finished").find((event) => event.key === key);
  if (finished && finished.effect !== "unknown") return { believed: tookEffect(finished), byTool: true };
  const verdict = eventsOf(events, "review.closed").find((event) => event.key === outcomeReviewKey(key))?.verdict;
  return verdict?.status === "approved" || verdict?.status === "rejected"
    ? { believed: verdict.status === "approved" }
    : {};
}

/** The commit is fenced, so a decision comes either before it, and is compared above, or after it, and meets it. */
async function joinReview(journal: Journal, late: LateOutcome): Promise<boolean> {
  const waiting = journal.events.at(-1);
  const opened = eventsOf(journal.events, "review.opened").at(-1);
  if (waiting?.type !== "run.waiting" || opened?.review.key !== outcomeReviewKey(late.key)) return false;
  const review = { ...opened.review, summary: `${describeLate(late)} Before that: ${opened.review.summary}` };
  const { seq } = journal.append({
    type: "call.late",
    key: late.key,
    step: late.step.name,
    outcome: late.outcome,
    review,
  });
  // The last event of a run at rest always holds its Result.
  journal.append({ type: "run.waiting", result: waiting.result });
  await journal.commit({ status: "awaiting_review", alongside: (tx) => amendReview(tx, opened.reviewId, seq) });
  return true;
}

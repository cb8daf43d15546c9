import { lapsedRuns } from "../../store/leases.js";
import { closeReview, overdueReviews } from "../../store/reviews.js";
import { awaitsDecision, eventsOf } from "../run/create-run.js";
import type { HeldRuns } from "../run/held-runs.js";
import type { QueueDeps } from "./enqueue.js";
import { INTERRUPTED, requeue, retry, unlessMoved } from "./requeue.js";

interface SweepDeps extends QueueDeps {
  held: HeldRuns;
}

/**
 * Queues the runs that `recover()` would drive: those whose lease has lapsed, and those whose review has expired. Going
 * through the queue keeps a worker within its concurrency. Any number may sweep at once, as the log lets one through.
 */
export async function sweep(deps: SweepDeps, onError: (error: unknown) => void): Promise<void> {
  const { db, held } = deps;
  for (const runId of await lapsedRuns(db)) if (!held.has(runId)) await takeOver(deps, runId).catch(onError);
  for (const review of await overdueReviews(db)) await expire(deps, review).catch(onError);
}

function takeOver(deps: SweepDeps, runId: string): Promise<void> {
  return unlessMoved(deps, runId, async (journal) => {
    const last = journal.events.at(-1)?.type;
    if (last === "run.queued" || last === "run.parked" || awaitsDecision(journal.events)) return;
    await retry(deps, journal, INTERRUPTED);
  });
}

function expire(deps: SweepDeps, { id, runId }: { id: string; runId: string }): Promise<void> {
  return unlessMoved(deps, runId, async (journal) => {
    const opened = eventsOf(journal.events, "review.opened").at(-1);
    if (opened?.reviewId !== id || !awaitsDecision(journal.events)) return;
    journal.append({ type: "review.closed", reviewId: id, key: opened.review.key, verdict: { status: "expired" } });
    await requeue(
      deps,
      journal,
      { type: "run.queued", cause: "expiry" },
      { alongside: (tx) => closeReview(tx, id, "expired") },
    );
  });
}

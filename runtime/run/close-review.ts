import { FourfoldError } from "../../core/errors.js";
import { editedKey, type Review, type Verdict } from "../../core/review.js";
import type { Journal, JournalOptions } from "../../store/journal.js";
import { closeReview } from "../../store/reviews.js";
import { type HandoverDeps, requireConfigFor } from "../queue/handover.js";
import { unlessMoved } from "../queue/requeue.js";
import { eventsOf } from "./create-run.js";

type Open = Pick<Review, "id" | "runId">;

/** Logs a verdict, and gives the journal with which to go on. Undefined if something else happened to the review first. */
export function logVerdict(
  deps: JournalOptions & HandoverDeps,
  review: Open,
  verdict: Verdict,
): Promise<Journal | undefined> {
  return whileOpen(deps, review, async (journal, asked) => {
    const key = verdict.edit ? editedKey(asked) : asked;
    await requireConfigFor(deps, journal.events);
    journal.append({ type: "review.closed", reviewId: review.id, key, verdict, config: deps.configs.id });
    await journal.commit({ alongside: (tx) => closeReview(tx, review.id, verdict.status) });
  });
}

/** The change commits only if the log is still as it was read, so of two decisions at once exactly one is made. */
export function whileOpen(
  deps: JournalOptions,
  { id, runId }: Open,
  change: (journal: Journal, key: string) => Promise<void>,
): Promise<Journal | undefined> {
  return unlessMoved(deps, runId, async (journal) => {
    const opened = eventsOf(journal.events, "review.opened").find(({ reviewId }) => reviewId === id);
    if (!opened) throw new FourfoldError("erased", `The content of review ${id} has been erased.`);
    if (eventsOf(journal.events, "review.closed").some(({ reviewId }) => reviewId === id)) return undefined;
    await change(journal, opened.review.key);
    return journal;
  });
}

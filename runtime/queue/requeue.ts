import { hasCode } from "../../core/errors.js";
import type { EventBody, EventOf } from "../../core/events.js";
import type { Outcome } from "../../core/result.js";
import { dropCheckpoints } from "../../store/checkpoints/rows.js";
import type { Queryable } from "../../store/database.js";
import { Journal, type JournalOptions } from "../../store/journal.js";
import { hasActed } from "../run/create-run.js";
import type { QueueDeps } from "./enqueue.js";
import type { Lane } from "./queue.js";
import { workerOptionsSchema } from "./worker-options.js";

/** The wait between two attempts at a queued run. @limit Workers */
const LONGEST_BACKOFF_MS = 3_600_000;
const OUTAGES = ["model_unavailable", "model_rate_limited"];

type Fault = EventOf<"run.parked">["error"];
type Alongside = (tx: Queryable) => Promise<unknown>;

export const INTERRUPTED: Fault = {
  code: "lease_lost",
  message: "The process that drove the run stopped, or lost its database.",
};

/** Logs why a run goes back to the queue, and commits that with its job. */
export async function requeue(
  deps: QueueDeps,
  journal: Journal,
  event: EventOf<"run.queued">,
  { lane, alongside }: { lane?: Lane; alongside?: Alongside } = {},
): Promise<void> {
  const jobs = await deps.queue.open();
  journal.append(event);
  await journal.commit({
    status: "queued",
    async alongside(tx) {
      await alongside?.(tx);
      await jobs.send(tx, journal.runId, { lane, delayMs: event.cause === "retry" ? event.delayMs : 0 });
    },
  });
}

/** Queues a run again after a backoff, or parks it as a dead letter once it has used up its attempts. */
export async function retry(deps: QueueDeps, journal: Journal, error: Fault, alongside?: Alongside): Promise<void> {
  const { attempts, backoffMs } = workerOptionsSchema.parse(deps.settings.worker ?? {});
  const faults = [...earlierFaults(journal.events), error];
  if (faults.length >= attempts) {
    journal.append({ type: "run.parked", error, attempts: faults.length });
    return journal.commit({ status: "queued", alongside: async (tx) => void (await alongside?.(tx)) });
  }
  const backoff = Math.min(backoffMs * 4 ** (faults.length - 1), LONGEST_BACKOFF_MS);
  const delayMs = Math.round(backoff * (1 - Math.random() / 4));
  const lane = faults.filter(({ code }) => code === INTERRUPTED.code).length > 1 ? "suspects" : "runs";
  return requeue(deps, journal, { type: "run.queued", cause: "retry", error, delayMs }, { lane, alongside });
}

/** A run that failed only because its provider was away, and has done nothing yet, can safely begin again. */
export async function retryAfterOutage(deps: QueueDeps, journal: Journal, outcome: Outcome): Promise<boolean> {
  const { status, error, parts } = outcome;
  if (status !== "failed" || !error || !OUTAGES.includes(error.code)) return false;
  if (parts || hasActed(journal.events)) return false;
  await retry(deps, journal, error, (tx) => dropCheckpoints(tx, journal.runId));
  return true;
}

/** Reads a run that has not ended and lets `change` commit to it. Undefined if another process moved it first. */
export async function unlessMoved<T>(
  deps: JournalOptions,
  runId: string,
  change: (journal: Journal) => Promise<T>,
): Promise<T | undefined> {
  try {
    return await change(await Journal.load(deps, runId));
  } catch (error) {
    if (hasCode(error, "lease_lost")) return undefined;
    throw error;
  }
}

/** A redrive or a review gives a run a fresh set of attempts. */
function earlierFaults(events: readonly EventBody[]): Fault[] {
  const since = events.findLastIndex(({ type }) => type === "run.parked" || type === "review.closed");
  return events
    .slice(since + 1)
    .flatMap((event) => (event.type === "run.queued" && event.cause === "retry" ? [event.error] : []));
}

import { setTimeout as sleep } from "node:timers/promises";
import { FourfoldError, hasCode } from "../../core/errors.js";
import type { Result } from "../../core/result.js";
import type { Database } from "../../store/database.js";
import { findRun } from "../../store/runs.js";
import type { Feed } from "../feed.js";
import { isDeadLetter } from "../queue/parked-runs.js";
import { sweepInterval } from "../queue/worker-options.js";

/** A worker that has just got its database back lets one sweep pass. */
const SWEEPS_TO_TAKE_OVER = 3;

export interface AwaitDeps {
  db: Database;
  feed: Feed;
  leaseMs: number;
}

/**
 * The Result of a run that some process, perhaps another, is executing or has executed. It gives up on a dead letter, and
 * on an abandoned run once a worker, if there were one, would have taken it over.
 */
export async function awaitResult(
  { db, feed, leaseMs }: AwaitDeps,
  runId: string,
  signal?: AbortSignal,
): Promise<Result> {
  let seq = 0;
  let abandonedAt: number | undefined;
  for (;;) {
    const run = await findRun(db, runId);
    if (run?.result) return run.result;
    if (run?.status !== "running" && run?.status !== "queued") {
      throw new FourfoldError("erased", `The content of run ${runId} has been erased.`);
    }
    if (signal?.aborted) throw new FourfoldError("cancelled", `Stopped waiting for run ${runId}, which goes on.`);
    try {
      for await (const event of feed.follow(runId, { after: seq, signal, failIfAbandoned: true, ignoresText: true })) {
        if (event.type !== "text.delta") seq = event.seq;
        if (event.type === "run.parked" && (await isDeadLetter(db, runId))) throw parked(runId);
      }
    } catch (error) {
      if (!hasCode(error, "lease_lost") || abandonedAt === seq) throw error;
      abandonedAt = seq;
      await sleep(SWEEPS_TO_TAKE_OVER * sweepInterval(leaseMs));
    }
  }
}

function parked(runId: string): FourfoldError {
  return new FourfoldError(
    "dead_letter",
    `Run ${runId} kept failing, and is a dead letter. Mend the cause, then: fourfold dead-letters redrive ${runId}`,
  );
}

import { setTimeout as sleep } from "node:timers/promises";
import { z } from "zod";
import { hasCode, messageOf, validate } from "../../core/errors.js";
import type { Journal } from "../../store/journal.js";
import { functionSchema } from "../../workflows/definition.js";
import { signalSchema } from "../api/caller.js";
import type { RunDeps } from "../run/execute-run.js";
import { executeResumed } from "../run/execute-run.js";
import { fireSchedules } from "../triggers/fire-schedules.js";
import type { Schedule } from "../triggers/schedules.js";
import { createAlarm } from "./alarm.js";
import { type Lack, lackFor, parkIfOverdue } from "./handover.js";
import type { Jobs, Lane, RunJob } from "./queue.js";
import { retryAfterOutage, unlessMoved } from "./requeue.js";
import { sweep } from "./sweep.js";
import { concurrencySchema, handoverInterval, sweepInterval, workerOptionsSchema } from "./worker-options.js";

const RECLAIM_MS = 5000;
const SCHEDULES_MS = 250;
const SAME_FAULT_MS = 60_000;

export interface WorkOptions {
  /** Default: the config's `worker.concurrency`. */
  concurrency?: number;
  /** Aborting it, like `close()`, stops the worker from taking more. The runs in hand go on. */
  signal?: AbortSignal;
  /** Hears of the faults that the worker rides out, such as a lost database. Default: a process warning. */
  onError?(error: unknown): void;
}

interface WorkerDeps extends RunDeps {
  schedules: Schedule[];
}

interface Shift {
  deps: WorkerDeps;
  jobs: Jobs;
  /** The groups of jobs that this worker has lately left to others, and does not fetch. */
  left: Set<string>;
  stopped: AbortSignal;
  onError(error: unknown): void;
}

const optionsSchema = z
  .strictObject({ concurrency: concurrencySchema, signal: signalSchema, onError: functionSchema })
  .partial();

/** Starts a worker, and resolves once it is listening. */
export async function work(deps: WorkerDeps, options: WorkOptions = {}): Promise<void> {
  validate(optionsSchema, options, "options");
  if (deps.key.refusal) throw deps.key.refusal;
  const { settings, graphs, leaseMs } = deps;
  const defaults = workerOptionsSchema.parse(settings.worker ?? {});
  const { concurrency = defaults.concurrency, signal, onError = warn } = options;
  const shift: Shift = {
    deps,
    jobs: await deps.queue.open(),
    left: new Set(),
    stopped: AbortSignal.any(signal ? [deps.work.closing, signal] : [deps.work.closing]),
    onError: withoutRepeats(onError),
  };
  graphs.preload(settings.workflows.length > 0 ? "executor" : "synthesizer");
  await shift.jobs.replenish();
  await takeRuns(shift, concurrency);
  repeat(shift, sweepInterval(leaseMs), sweeper(shift));
  repeat(shift, handoverInterval(defaults.handoverMs), () => {
    shift.left.clear();
    return deps.configs.announceWorker();
  });
  repeat(shift, RECLAIM_MS, shift.jobs.reclaim);
  if (deps.schedules.length > 0) repeat(shift, SCHEDULES_MS, fireSchedules(deps, deps.schedules, shift.onError));
}

/** Fetches only as many jobs as it has free places, so a slow run holds up nothing but its own place. */
async function takeRuns(shift: Shift, concurrency: number): Promise<void> {
  const { deps, jobs, stopped, onError } = shift;
  const interval = sweepInterval(deps.leaseMs);
  const alarm = createAlarm();
  const inHand = new Set<RunJob>();
  let suspectsDue = 0;

  const fetch = async (lane: Lane, limit: number): Promise<void> => {
    for (const job of limit > 0 ? await jobs.fetch(lane, limit, [...shift.left]) : []) {
      inHand.add(job);
      const done = (): void => {
        inHand.delete(job);
        alarm.ring();
      };
      deps.work.track(take(shift, job).catch(onError).finally(done));
    }
  };
  const fill = async (): Promise<void> => {
    // One suspect at a time, so that a run which kills its worker does not use up the attempts of those beside it.
    if (
      Date.now() >= suspectsDue &&
      inHand.size < concurrency &&
      ![...inHand].some(({ name }) => name === "suspects")
    ) {
      suspectsDue = Date.now() + interval;
      await fetch("suspects", 1);
    }
    await fetch("runs", concurrency - inHand.size);
  };
  const loop = async (): Promise<void> => {
    while (!stopped.aborted) {
      await fill().catch(onError);
      await alarm.wait(interval);
    }
  };

  const stopListening = await jobs.listen(alarm.ring);
  stopped.addEventListener("abort", alarm.ring);
  deps.work.track(loop().finally(stopListening));
}

/** The job is removed only once the lease is held. One that outlives its purpose finds the run no longer queued. */
async function take(shift: Shift, job: RunJob): Promise<void> {
  const { deps, jobs, onError } = shift;
  const journal = await unlessMoved(deps, job.data.runId, async (journal) => {
    const last = journal.events.at(-1)?.type;
    if (last !== "run.started" && last !== "run.queued") return undefined;
    const lack = await lackFor(deps, journal.events);
    if (lack) return leave(shift, job, journal, lack);
    journal.append({ type: "run.resumed", cause: "queue", config: deps.configs.id });
    await journal.commit();
    return journal;
  });
  const removing = jobs.remove(job).catch(onError);
  try {
    if (journal)
      await executeResumed(deps, journal, { takeBack: (outcome) => retryAfterOutage(deps, journal, outcome) });
  } catch (error) {
    if (!hasCode(error, "lease_lost")) throw error;
  } finally {
    await removing;
  }
}

/** The run gets a new job, which other workers can fetch at once. Its log is not touched, so it loses no attempt. */
async function leave(
  { deps, jobs, left, onError }: Shift,
  job: RunJob,
  journal: Journal,
  lack: Lack,
): Promise<undefined> {
  const { error, group, takers } = lack;
  if (!takers.some(({ working }) => working)) {
    onError(error);
    if (await parkIfOverdue(deps, journal, lack)) return;
  }
  left.add(group);
  await jobs.send(deps.db, journal.runId, { lane: job.name as Lane, group });
}

/** An outage lets every lease lapse. After one, a sweep is skipped, in which time living drivers renew theirs. */
function sweeper({ deps, onError }: Shift): () => Promise<void> {
  let wasAway = false;
  return async () => {
    const skip = wasAway;
    wasAway = true;
    await (skip ? deps.db.query("select") : sweep(deps, onError));
    wasAway = false;
  };
}

function repeat({ deps, stopped, onError }: Shift, ms: number, duty: () => Promise<void>): void {
  const loop = async (): Promise<void> => {
    while (!stopped.aborted) {
      await duty().catch(onError);
      await sleep(ms, undefined, { signal: stopped }).catch(() => {});
    }
  };
  deps.work.track(loop());
}

/** Every duty meets an outage several times a second. */
function withoutRepeats(onError: (error: unknown) => void): (error: unknown) => void {
  const recent = new Set<string>();
  return (error) => {
    const message = messageOf(error);
    if (recent.has(message)) return;
    recent.add(message);
    setTimeout(() => recent.delete(message), SAME_FAULT_MS).unref();
    // The listener's own fault must not stop the worker.
    Promise.resolve(error).then(onError).catch(warn);
  };
}

function warn(error: unknown): void {
  process.emitWarning(messageOf(error), "FourfoldWorker");
}

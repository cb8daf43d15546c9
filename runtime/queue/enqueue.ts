import { v7 as uuid } from "uuid";
import { z } from "zod";
import { FourfoldError, validate } from "../../core/errors.js";
import type { LoggedEvent } from "../../core/events.js";
import type { Queryable } from "../../store/database.js";
import type { JournalOptions } from "../../store/journal.js";
import type { Settings } from "../options.js";
import { startRun } from "../run/start-run.js";
import { type AskOptions, askSubmission, executeSubmission, type Submission } from "../submission.js";
import { spendBudget } from "../triggers/budget.js";
import type { Configs } from "./configs.js";
import type { Queue } from "./queue.js";

export interface QueueDeps extends JournalOptions {
  settings: Settings;
  queue: Queue;
  configs: Configs;
}

/** A request in plain language, or a workflow by name. */
export type Queued = string | { workflow: string; input?: unknown };

/** Another process may drive the run, so nothing here can be a function or a signal. */
export type EnqueueOptions = Omit<AskOptions, "signal" | "goal"> & {
  /** The name of a goal check in the config's `goals`. A function cannot reach a worker. */
  goal?: string;
};

/** Queues a triggered run as a part of the transaction, within its budget, and gives its id. */
export type Accept = (submission: Submission) => Promise<string>;

const workflowSchema = z.strictObject({ workflow: z.string(), input: z.unknown().optional() });

export function enqueue(deps: QueueDeps, what: Queued, options?: EnqueueOptions): Promise<{ runId: string }> {
  if (typeof what !== "object") return enqueueSubmission(deps, askSubmission(deps.settings, what, options));
  const { workflow, input } = validate(workflowSchema, what, "workflow to queue");
  return enqueueSubmission(deps, executeSubmission(deps.settings, workflow, input, options));
}

/** The run and its job are committed together, so a run that was accepted cannot be lost. */
export async function enqueueSubmission(
  deps: QueueDeps,
  { task, idempotencyKey, signal, goal, runId: id = uuid() }: Submission,
): Promise<{ runId: string }> {
  if (signal || goal) {
    throw new FourfoldError(
      "invalid_input",
      "A queued run may be driven by another process. Name its goal in the config's goals, and stop it with cancel().",
    );
  }
  const jobs = await deps.queue.open();
  const alongside = (tx: Queryable): Promise<void> => jobs.send(tx, id);
  return { runId: (await startRun(deps, task, { id, idempotencyKey, status: "queued", alongside })).runId };
}

/** A transaction that can also queue runs. Either they and the rest of its work are committed, or nothing is. */
export async function withQueue<T>(deps: QueueDeps, work: (tx: Queryable, accept: Accept) => Promise<T>): Promise<T> {
  await deps.queue.open();
  const written: [string, LoggedEvent[]][] = [];
  const result = await deps.db.transaction((tx) => {
    const inside: QueueDeps = {
      ...deps,
      db: { ...deps.db, ...tx, transaction: (nested) => nested(tx) },
      // A queued run has no lease, and a statement of a broken transaction is not worth another try.
      leaseMs: 0,
      onCommit: (...commit) => void written.push(commit),
    };
    return work(tx, async (submission) => {
      await spendBudget(tx, deps.settings.triggerBudget, submission.task);
      return (await enqueueSubmission(inside, submission)).runId;
    });
  });
  for (const commit of written) deps.onCommit?.(...commit);
  return result;
}

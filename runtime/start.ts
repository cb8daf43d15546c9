import { v7 as uuid } from "uuid";
import { FourfoldError, hasCode } from "../core/errors.js";
import { fingerprint } from "../core/json.js";
import type { Result } from "../core/result.js";
import type { Task } from "../core/task.js";
import { type CommitOptions, Journal } from "../store/journal.js";
import { findByIdempotencyKey, findRun } from "../store/runs.js";
import type { Services } from "./services.js";

export interface StartOptions extends CommitOptions {
  id?: string;
  idempotencyKey?: string;
}

export interface Started {
  runId: string;
  /** Absent when the run was there already. */
  journal?: Journal;
}

/** Stores a new run with its first event, or finds the run that has this id or this principal's idempotency key. */
export async function startRun(services: Services, task: Task, options: StartOptions = {}): Promise<Started> {
  const { principal, ...input } = task;
  const { id = uuid(), idempotencyKey: given, ...commit } = options;
  const idempotencyKey = given === undefined ? undefined : fingerprint([principal.id, given]);
  const inputHash = idempotencyKey && fingerprint(input);
  const { parentId, conversationId } = task;
  const journal = Journal.create(services, {
    id,
    parentId,
    principalId: principal.id,
    conversationId,
    idempotencyKey,
    inputHash,
  });
  journal.append({ type: "run.started", task });
  try {
    await journal.commit(commit);
    return { runId: id, journal };
  } catch (error) {
    if (!hasCode(error, "lease_lost")) throw error;
  }
  const existing = idempotencyKey ? await findByIdempotencyKey(services.db, idempotencyKey) : undefined;
  if (existing?.inputHash && existing.inputHash !== inputHash) {
    throw new FourfoldError(
      "idempotency_conflict",
      `This idempotency key belongs to run ${existing.id}, which had other input. Use a new key for a new request.`,
    );
  }
  return { runId: existing?.id ?? id };
}

/** The Result of a run that some process, perhaps another, is driving or has driven. */
export async function settled({ db, feed }: Services, runId: string, signal?: AbortSignal): Promise<Result> {
  for (;;) {
    const run = await findRun(db, runId);
    if (run?.result) return run.result;
    if (run?.status !== "running" && run?.status !== "queued") {
      throw new FourfoldError("erased", `The content of run ${runId} has been erased.`);
    }
    if (signal?.aborted) throw new FourfoldError("cancelled", `Stopped waiting for run ${runId}, which goes on.`);
    for await (const _ of feed.follow(runId, { signal, failIfAbandoned: true }));
  }
}

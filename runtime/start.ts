import { setTimeout as sleep } from "node:timers/promises";
import { v7 as uuid } from "uuid";
import { FourfoldError, hasCode } from "../core/errors.js";
import { fingerprint } from "../core/json.js";
import type { Principal } from "../core/principal.js";
import type { Result } from "../core/result.js";
import type { Task } from "../core/task.js";
import type { Queryable } from "../store/database.js";
import { type CommitOptions, Journal } from "../store/journal.js";
import { findByIdempotencyKey, findRun } from "../store/runs.js";
import { isDeadLetter } from "./queue/parked-runs.js";
import { sweepInterval } from "./queue/worker-options.js";
import type { Services } from "./services.js";

/** A worker that has just got its database back lets one sweep pass. */
const SWEEPS_TO_TAKE_OVER = 3;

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
  const idempotencyKey = given === undefined ? undefined : storedKey(principal, given);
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

export async function runWithKey(db: Queryable, principal: Principal, key: string): Promise<string | undefined> {
  return (await findByIdempotencyKey(db, storedKey(principal, key)))?.id;
}

/**
 * The Result of a run that some process, perhaps another, is driving or has driven. It gives up on a dead letter, and
 * on an abandoned run once a worker, if there were one, would have taken it over.
 */
export async function settled(services: Services, runId: string, signal?: AbortSignal): Promise<Result> {
  const { db, feed, leaseMs } = services;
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
      for await (const event of feed.follow(runId, { after: seq, signal, failIfAbandoned: true })) {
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

function storedKey(principal: Principal, key: string): string {
  return fingerprint([principal.id, key]);
}

function parked(runId: string): FourfoldError {
  return new FourfoldError(
    "dead_letter",
    `Run ${runId} kept failing, and is a dead letter. Mend the cause, then: fourfold dead-letters redrive ${runId}`,
  );
}

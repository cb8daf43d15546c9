import { v7 as uuid } from "uuid";
import { FourfoldError, hasCode } from "../../core/errors.js";
import { fingerprint } from "../../core/json.js";
import type { Principal } from "../../core/principal.js";
import type { Task } from "../../core/task.js";
import type { Queryable } from "../../store/database.js";
import { type CommitOptions, Journal, type JournalOptions } from "../../store/journal.js";
import { findByIdempotencyKey } from "../../store/runs.js";

export interface StartDeps extends JournalOptions {
  configs: { id: string };
}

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
export async function startRun(deps: StartDeps, task: Task, options: StartOptions = {}): Promise<Started> {
  const { principal } = task;
  const { id = uuid(), idempotencyKey: given, ...commit } = options;
  const idempotencyKey = given === undefined ? undefined : storedKey(principal, given);
  const inputHash = idempotencyKey && inputHashOf(task);
  const { parentId, conversationId } = task;
  const journal = Journal.create(deps, {
    id,
    parentId,
    principalId: principal.id,
    conversationId,
    idempotencyKey,
    inputHash,
  });
  journal.append({ type: "run.started", task, config: deps.configs.id });
  try {
    await journal.commit(commit);
    return { runId: id, journal };
  } catch (error) {
    if (!hasCode(error, "lease_lost")) throw error;
  }
  const existing = idempotencyKey ? await findByIdempotencyKey(deps.db, idempotencyKey) : undefined;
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

/** The input is what the caller sent. What was found out about it, such as a message's lineage, may differ in a repeat. */
function inputHashOf({ principal: _principal, trigger, memory, ...input }: Task): string {
  return fingerprint({
    ...{ ...input, follows: undefined, aside: undefined, relayed: undefined },
    memory: memory && { ...memory, calls: undefined },
    trigger: trigger && { name: trigger.name, depth: trigger.depth, from: trigger.from },
  });
}

function storedKey(principal: Principal, key: string): string {
  return fingerprint([principal.id, key]);
}

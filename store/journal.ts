import { randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { FourfoldError } from "../core/errors.js";
import type { EventBody, LoggedEvent } from "../core/events.js";
import { cleanJson } from "../core/json.js";
import type { RunStatus } from "../core/run-summary.js";
import { GENESIS } from "./audit/chain.js";
import type { SigningKey } from "./audit/signing-key.js";
import { type CheckpointRows, noRows, supersede } from "./checkpoints/rows.js";
import type { CheckpointSink } from "./checkpoints/saver.js";
import { type Commit, type Head, type NewRun, type PreparedCommit, prepareCommit, writeCommits } from "./commit.js";
import type { Database, Queryable } from "./database.js";
import { readEvents } from "./events.js";
import type { GroupCommit } from "./group-commit.js";

/** How long something may wait for a commit that it could share. */
const WRITE_BEHIND_MS = 5;
const RETRY_MS = 200;

export interface JournalOptions {
  db: Database;
  key: SigningKey;
  leaseMs: number;
  groupCommit: GroupCommit;
  onCommit?(runId: string, events: LoggedEvent[]): void;
}

export interface CommitOptions {
  /** Anything but "running" gives up the lease, and closes this journal. */
  status?: RunStatus;
  /** More work for the same transaction. */
  alongside?(tx: Queryable): Promise<void>;
}

type Batch = Pick<Commit, "events" | "checkpoint">;

/**
 * The one writer of a run. Events and checkpoints are staged in order and written together, so a checkpoint is never
 * durable without what led to it, nor an intent without its checkpoint. `commit` is the barrier before any effect.
 * The first commit takes the run's lease. Once a commit has failed, every later one fails the same way.
 */
export class Journal implements CheckpointSink {
  readonly runId: string;
  readonly token: string = randomUUID();
  /** Committed and staged, oldest first. */
  readonly events: LoggedEvent[];
  readonly mayHaveCheckpoints: boolean;
  readonly #options: JournalOptions;
  #create: NewRun | undefined;
  #head: Head;
  #staged: Batch = { events: [], checkpoint: noRows() };
  /** The last commit, while it waits for the one before it and can still take more. */
  #queued: Batch | undefined;
  readonly #riders: ((written: Promise<void>) => void)[] = [];
  #commits: Promise<void> | undefined;
  #timer: NodeJS.Timeout | undefined;
  #closed = false;

  private constructor(options: JournalOptions, runId: string, head: Head, events: LoggedEvent[], create?: NewRun) {
    this.#options = options;
    this.runId = runId;
    this.#head = head;
    this.events = events;
    this.#create = create;
    this.mayHaveCheckpoints = !create;
  }

  /** Nothing is stored until the first commit, which fails with `lease_lost` if the id or idempotency key is taken. */
  static create(options: JournalOptions, run: NewRun): Journal {
    return new Journal(options, run.id, { seq: 0, hash: GENESIS }, [], run);
  }

  /** Reads a run that has not ended. The first commit fails with `lease_lost` if it is held, or has moved on since. */
  static async load(options: JournalOptions, runId: string): Promise<Journal> {
    const [head] = await options.db.query<Head>(
      "select seq, head as hash from fourfold.runs where id = $1 and ended_at is null",
      [runId],
    );
    if (!head) throw leaseLost(runId);
    const events = await readEvents(options.db, runId, { limit: head.seq });
    return new Journal(
      options,
      runId,
      head,
      events.filter((event) => event.type !== "erased"),
    );
  }

  /** Stages an event, and returns it as it will read back. */
  append(body: EventBody): LoggedEvent {
    const json = cleanJson(body);
    const at = new Date().toISOString();
    const seq = (this.events.at(-1)?.seq ?? 0) + 1;
    const event: LoggedEvent = Object.assign({ runId: this.runId, seq, at }, JSON.parse(json));
    this.events.push(event);
    this.#staged.events.push({ at, body: event, json });
    this.#commitSoon();
    return event;
  }

  stage(rows: CheckpointRows): void {
    this.#staged.checkpoint = supersede(this.#staged.checkpoint, rows);
    this.#commitSoon();
  }

  commit(options: CommitOptions = {}): Promise<void> {
    const written = this.#closed ? Promise.reject(leaseLost(this.runId)) : this.#enqueue(options);
    for (const resolve of this.#riders.splice(0)) resolve(written);
    return written;
  }

  /** Commits when this turn of the event loop ends, unless a commit comes sooner. Either way it settles as that one does. */
  commitThisTurn(): Promise<void> {
    setImmediate(() => this.#riders.length > 0 && this.commit());
    return new Promise((resolve) => this.#riders.push(resolve));
  }

  /** Stops writing, as a crash would. The lease lapses, and the run can be recovered. */
  abandon(): void {
    this.#closed = true;
  }

  #enqueue({ status = "running", alongside }: CommitOptions): Promise<void> {
    this.#closed = status !== "running";
    clearTimeout(this.#timer);
    this.#timer = undefined;
    const batch = this.#staged;
    this.#staged = { events: [], checkpoint: noRows() };

    // Calls that run side by side share a commit, where each would otherwise wait for those of all the others.
    const isPlain = !this.#closed && !alongside;
    if (isPlain && this.#queued && this.#commits) {
      this.#queued.events.push(...batch.events);
      this.#queued.checkpoint = supersede(this.#queued.checkpoint, batch.checkpoint);
      return this.#commits;
    }
    this.#queued = isPlain ? batch : undefined;
    this.#commits = (this.#commits ?? Promise.resolve()).then(async () => {
      if (this.#queued === batch) this.#queued = undefined;
      const { key, leaseMs, onCommit } = this.#options;
      const { runId, token } = this;
      const { events, checkpoint } = batch;
      const lease = { token, ms: leaseMs };
      const prepared = prepareCommit(
        { runId, create: this.#create, after: this.#head, events, checkpoint, status, lease },
        key,
      );
      await this.#write(prepared, events.length > 0, alongside);
      const committed = this.events.slice(this.#head.seq, prepared.head.seq);
      this.#create = undefined;
      this.#head = prepared.head;
      onCommit?.(runId, committed);
    });
    return this.#commits;
  }

  #commitSoon(): void {
    // A failure here is met by whoever commits next.
    if (this.#commits) this.#timer ??= setTimeout(() => this.commit().catch(() => {}), WRITE_BEHIND_MS);
  }

  /** Rides out a short outage, so that the outcome of a call is not lost to a restart of the server. */
  async #write(commit: PreparedCommit, appends: boolean, alongside: CommitOptions["alongside"]): Promise<void> {
    const { db, leaseMs, groupCommit } = this.#options;
    const deadline = Date.now() + leaseMs;
    for (let retrying = false; ; retrying = true) {
      try {
        const written = !alongside
          ? await groupCommit(commit)
          : await db.transaction(async (tx) => (await writeCommits(tx, [commit]))[0] && alongside(tx).then(() => true));
        // An attempt whose answer was lost may have gone through.
        if (written || (retrying && appends && (await this.#isLogged(commit.head)))) return;
        throw leaseLost(this.runId);
      } catch (error) {
        if (!(error instanceof FourfoldError && error.retryable) || Date.now() > deadline) throw error;
        await sleep(RETRY_MS);
      }
    }
  }

  async #isLogged({ seq, hash }: Head): Promise<boolean> {
    const sql = "select from fourfold.audit_log where run_id = $1 and seq = $2 and hash = $3";
    return (await this.#options.db.query(sql, [this.runId, seq, hash])).length > 0;
  }
}

export function leaseLost(runId: string): FourfoldError {
  return new FourfoldError(
    "lease_lost",
    `Run ${runId} is no longer held by this process. Look it up to see how it went on.`,
  );
}

import type { EventBody, EventOf } from "./events.js";
import type { Evidence, NewEvidence } from "./evidence.js";
import type { Page, PageOptions } from "./page.js";
import type { Principal } from "./principal.js";
import type { LateOutcome } from "./step.js";
import type { WaitEnding, WaitTerms } from "./wait.js";

/**
 * A run, as the code inside it sees it.
 *
 * Whatever depends on the world (the clock, a search, a user's check, a tool) goes through `observe`, `gather` or
 * the guarded call. That is what lets a run be replayed from its log alone. Each takes a `key` that names its place
 * in the run and is derived from graph state ("forage:2:1"), so that it is the same after a crash and in a replay.
 */
export interface Run {
  readonly id: string;
  readonly principal: Principal;
  /** When the run was accepted. Use it as "today". */
  readonly startedAt: Date;
  /** Aborts with a FourfoldError: `cancelled`, `budget_exceeded` or `lease_lost`. */
  readonly signal: AbortSignal;
  /** Set in a replay, to the events of the original run. Nothing outside may be called then. */
  readonly recording?: readonly EventBody[];

  /** Appends an event. It is written with the next commit, a few milliseconds later at most. */
  log(event: EventBody): void;
  /** Resolves once everything logged so far, and the latest checkpoint, is durable. Never swallow its rejection. */
  commit(): Promise<void>;
  /**
   * Commits a call's outcome. A run that is alone in its process waits for that. Among others, whose code runs until the
   * end of this turn of the event loop anyway, it goes on too, so that its next intent may share the commit. `onLost` is
   * called if the commit fails after this has resolved.
   */
  commitOutcome(onLost: () => void): Promise<void>;
  /** The run's events of one type, oldest first, those of earlier processes included. */
  events<Type extends EventBody["type"]>(type: Type): EventOf<Type>[];
  /** The first event of this type with this key. In a replay, it is that of the recording. */
  find<Type extends EventBody["type"]>(type: Type, key: string): EventOf<Type> | undefined;

  /** Calls `look` and logs its JSON value or its error. A replay gives the logged one instead. */
  observe<T>(key: string, look: () => T | Promise<T>): Promise<T>;
  /** `observe` for evidence: what `find` returns enters the ledger. */
  gather(key: string, find: () => Promise<NewEvidence[]>): Promise<Evidence[]>;
  /**
   * Enters evidence that the log already accounts for, such as a tool's output. The same passage, or the same source,
   * title and text, keeps its id, so a node that runs again adds nothing twice.
   */
  addEvidence(evidence: NewEvidence): Evidence;
  /** Graph state holds ids; this gives the entries. */
  evidence(id: string): Evidence;

  /** Has an outcome recorded that this run can no longer log itself. It works after the run has ended or moved on. */
  reportLate(late: Omit<LateOutcome, "runId">): void;

  /** Begins the wait with this key, unless it has begun, and gives its end if that has come. It does not block. */
  wait(key: string, terms: WaitTerms): Promise<WaitEnding | undefined>;

  /** What runs have in common. Only one attempt at a write, named by its idempotency key, may change it. */
  shared(idempotencyKey?: string, onChange?: () => void): Shared;
}

export interface Shared {
  /** The keys and JSON values of one scope, such as "stars" or "cart:alice". */
  state(scope: string): State;
  /** Queues a run for each trigger on the topic. With a `key`, it also wakes the runs that wait for that. */
  publish(topic: string, data?: unknown, options?: { key?: string | number }): Promise<{ runIds: string[] }>;
}

export interface StateReader {
  /** Gives undefined for a key that is not there. */
  get<T = unknown>(key: string): Promise<T | undefined>;
  /** In the order of their keys. */
  list(options?: PageOptions): Promise<Page<StateEntry>>;
}

export interface State extends StateReader {
  /** Writing the value that is there already is no change, and triggers nothing. */
  set(key: string, value: unknown): Promise<void>;
  /** Atomic across processes. `change` must be synchronous and pure; giving undefined deletes. Gives the new value. */
  update<T>(key: string, change: (current: T | undefined) => T): Promise<T>;
  /** Removes the entry, if there is one. */
  delete(key: string): Promise<void>;
}

export interface StateEntry {
  key: string;
  /** Absent where a watcher is told of a deletion. */
  value?: unknown;
  /** Rises with every change in the scope. */
  version: number;
}

import { FourfoldError } from "../../core/errors.js";
import type { GoalCheck } from "../../core/task.js";
import type { Database } from "../../store/database.js";
import { type Journal, leaseLost } from "../../store/journal.js";
import { renewLeases } from "../../store/leases.js";

/** Also how soon a cancel that was sent to another process is seen. */
const MAX_HEARTBEAT_MS = 500;
const MAX_KEPT_GOALS = 1000;

/** The runs that this process is driving. One statement renews all of their leases. */
export interface HeldRuns {
  /** Holds the journal's lease while `work` runs. The controller aborts on a cancel, and when the lease is lost. */
  during<T>(journal: Journal, work: (controller: AbortController) => Promise<T>): Promise<T>;
  has(runId: string): boolean;
  /** Leaves out those that only await another. */
  count(): number;
  /** Notes that one of them does nothing until this other run comes to rest. */
  awaiting<T>(other: Promise<T>): Promise<T>;
  cancel(runId: string): void;
  /** Goal checks that were given as functions, kept for when a waiting run resumes in this process. */
  keepGoal(runId: string, goal: GoalCheck | undefined): void;
  goalOf(runId: string): GoalCheck | undefined;
  /** Lets go of every run as a crash would, so that another process can recover them. */
  abandonAll(): void;
}

export function createHeldRuns(db: Database, leaseMs: number): HeldRuns {
  const held = new Map<Journal, AbortController>();
  const goals = new Map<string, GoalCheck>();
  let timer: NodeJS.Timeout | undefined;
  let renewing = false;
  let idle = 0;

  const abandon = (journal: Journal): void => {
    journal.abandon();
    held.get(journal)?.abort(leaseLost(journal.runId));
  };

  const heartbeat = async (): Promise<void> => {
    if (renewing) return;
    renewing = true;
    const journals = [...held.keys()];
    // While the database is away nothing can be committed either, so a missed beat is harmless.
    const renewed = await renewLeases(db, journals, leaseMs).catch(() => undefined);
    renewing = false;
    if (!renewed) return;
    const cancelRequested = new Map(renewed.map((lease) => [lease.token, lease.cancelRequested]));
    for (const journal of journals) {
      if (!cancelRequested.has(journal.token)) abandon(journal);
      else if (cancelRequested.get(journal.token)) held.get(journal)?.abort(cancelled());
    }
  };

  return {
    async during(journal, work) {
      const controller = new AbortController();
      held.set(journal, controller);
      timer ??= setInterval(heartbeat, Math.min(leaseMs / 3, MAX_HEARTBEAT_MS));
      try {
        return await work(controller);
      } finally {
        journal.abandon();
        held.delete(journal);
        if (held.size === 0) {
          clearInterval(timer);
          timer = undefined;
        }
      }
    },
    has: (runId) => [...held.keys()].some((journal) => journal.runId === runId),
    count: () => held.size - idle,
    awaiting(other) {
      idle++;
      return other.finally(() => idle--);
    },
    cancel(runId) {
      for (const [journal, controller] of held) if (journal.runId === runId) controller.abort(cancelled());
    },
    keepGoal(runId, goal) {
      if (goal) goals.set(runId, goal);
      else goals.delete(runId);
      if (goals.size > MAX_KEPT_GOALS) goals.delete(goals.keys().next().value ?? "");
    },
    goalOf: (runId) => goals.get(runId),
    abandonAll: () => [...held.keys()].forEach(abandon),
  };
}

export function cancelled(): FourfoldError {
  return new FourfoldError("cancelled", "The run was cancelled.");
}

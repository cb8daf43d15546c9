import { type Deadline, withDeadline } from "../core/deadline.js";
import { describeError, hasCode } from "../core/errors.js";
import type { Run } from "../core/run.js";
import type { StepError } from "../core/step.js";

export class Overdue extends Error {
  override readonly name = "TimeoutError";
}

export interface Patience {
  ms: number;
  /** What cancelling the run does, as for `withDeadline`. A lost lease always abandons the work. */
  onInterrupt: "abandon" | "await" | "ignore";
}

/** A check, or another function of a workflow or the planner. Then it counts as failed. @limit Workflows */
const FUNCTION_MS = 10_000;

/** A workflow's functions should only look and decide. */
export const BEFORE_CALL: Patience = { ms: FUNCTION_MS, onInterrupt: "abandon" };
/** What a call did must be established, even in a run that has been cancelled. */
export const AFTER_CALL: Patience = { ms: FUNCTION_MS, onInterrupt: "ignore" };

/** Runs a user's function within its time, and within the run's. */
export function runUserCode<T>(
  { signal }: Partial<Pick<Run, "signal">>,
  { ms, onInterrupt }: Patience,
  work: (deadline: Deadline) => T | Promise<T>,
): Promise<T> {
  return withDeadline(
    {
      ms,
      signal,
      overdue: () => new Overdue(`no answer within ${ms} ms`),
      onAbort: (reason) => (isInterruption(reason) ? onInterrupt : "abandon"),
    },
    work,
  );
}

/** A cancelled or overspent run must stop and tidy up. After any other abort it is no longer ours to touch. */
export function isInterruption(reason: unknown): boolean {
  return hasCode(reason, "cancelled", "budget_exceeded");
}

/** Why the run must stop and tidy up, if it must. Throws when its lease is lost. */
export function interruption({ signal }: Run): StepError | undefined {
  if (!signal.aborted) return undefined;
  if (!isInterruption(signal.reason)) throw signal.reason;
  return describeError(signal.reason);
}

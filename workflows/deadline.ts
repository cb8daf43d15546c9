import type { Run } from "../core/run.js";
import { isInterruption } from "./interruption.js";

export class Overdue extends Error {
  override readonly name = "TimeoutError";
}

export interface Deadline {
  ms: number;
  /**
   * What cancelling the run does: `abandon` aborts the work and stops waiting, `await` aborts it and waits to hear
   * how it ended, and `ignore` lets it go on. A lost lease always abandons it.
   */
  onInterrupt: "abandon" | "await" | "ignore";
}

/** A workflow's functions should only look and decide. */
export const BEFORE_CALL: Deadline = { ms: 10_000, onInterrupt: "abandon" };
/** What a call did must be established, even in a run that has been cancelled. */
export const AFTER_CALL: Deadline = { ms: 10_000, onInterrupt: "ignore" };

/** Runs a user's function, which may throw, hang, or pay no heed to its signal. */
export function withDeadline<T>(
  run: Run,
  { ms, onInterrupt }: Deadline,
  work: (signal: AbortSignal) => T | Promise<T>,
): Promise<T> {
  const own = new AbortController();
  let release = (): void => {};
  return new Promise<T>((resolve, reject) => {
    const giveUp = (reason: unknown): void => {
      reject(reason);
      own.abort(reason);
    };
    const onAbort = (): void => {
      const { reason } = run.signal;
      if (!isInterruption(reason) || onInterrupt === "abandon") giveUp(reason);
      else if (onInterrupt === "await") own.abort(reason);
    };
    const timer = setTimeout(() => giveUp(new Overdue(`no answer within ${ms} ms`)), ms);
    run.signal.addEventListener("abort", onAbort);
    release = () => {
      clearTimeout(timer);
      run.signal.removeEventListener("abort", onAbort);
    };
    Promise.resolve(work(own.signal)).then(resolve, reject);
  }).finally(() => release());
}

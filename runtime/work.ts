import { setTimeout as sleep } from "node:timers/promises";
import { FourfoldError } from "../core/errors.js";

/** Node fires a longer timer at once, so that `Infinity` would mean no wait at all. */
const LONGEST_TIMER_MS = 2 ** 31 - 1;

/** What is under way in one Fourfold, so that closing can wait for it. */
export interface Work {
  /** Runs and tracks a task, unless Fourfold is closing. What the task throws becomes a rejection. */
  run<T>(task: () => T | Promise<T>): Promise<T>;
  track<T>(promise: Promise<T>): Promise<T>;
  /** Aborts when closing begins, so that whatever fetches work of its own, such as a worker, can stop. */
  readonly closing: AbortSignal;
  /** Refuses new tasks, and waits for the others, at most this long. */
  drain(timeoutMs: number): Promise<void>;
}

export function createWork(): Work {
  const pending = new Set<Promise<unknown>>();
  const closing = new AbortController();
  const track = <T>(promise: Promise<T>): Promise<T> => {
    const done = (): void => void pending.delete(tracked);
    const tracked = promise.then(done, done);
    pending.add(tracked);
    return promise;
  };
  return {
    track,
    closing: closing.signal,
    async run(task) {
      if (closing.signal.aborted) throw closed();
      return track(Promise.resolve(task()));
    },
    async drain(timeoutMs) {
      closing.abort(closed());
      const timer = new AbortController();
      const idle = async (): Promise<void> => {
        while (pending.size > 0) await Promise.all(pending);
      };
      await Promise.race([idle(), sleep(Math.min(timeoutMs, LONGEST_TIMER_MS), undefined, { signal: timer.signal })]);
      timer.abort();
    },
  };
}

function closed(): FourfoldError {
  return new FourfoldError("closed", "This Fourfold has been closed. Create a new one.");
}

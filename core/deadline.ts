export interface TimeLimit {
  ms: number;
  /** The error for work that has taken too long. */
  overdue(): unknown;
  /** The caller's own way to stop the work. */
  signal?: AbortSignal;
  /**
   * What the caller's abort does: `abandon` aborts the work and stops waiting, `await` aborts it and waits to hear how
   * it ended, and `ignore` lets it go on. Default: `abandon`.
   */
  onAbort?(reason: unknown): "abandon" | "await" | "ignore";
}

/** What the work is told. */
export interface Deadline {
  signal: AbortSignal;
  /** Starts the wait afresh: a long reply that keeps coming is not a hung one. */
  extend(): void;
  /** Aborts `signal`, which lets go of whatever still listens to it. */
  release(): void;
}

/** Runs work that may throw, hang, or pay no heed to its signal. */
export function withDeadline<T>(limit: TimeLimit, work: (deadline: Deadline) => T | Promise<T>): Promise<T> {
  const { signal } = limit;
  const own = new AbortController();
  let stopWatching = (): void => {};
  return new Promise<T>((resolve, reject) => {
    const stop = (reason: unknown, how = limit.onAbort?.(reason) ?? "abandon"): typeof how => {
      if (how === "abandon") reject(reason);
      if (how !== "ignore") own.abort(reason);
      return how;
    };
    if (signal?.aborted && stop(signal.reason) === "abandon") return;

    const onAbort = (): void => void stop(signal?.reason);
    const timer = setTimeout(() => stop(limit.overdue(), "abandon"), limit.ms);
    signal?.addEventListener("abort", onAbort);
    stopWatching = () => {
      clearTimeout(timer);
      signal?.removeEventListener("abort", onAbort);
    };
    const deadline = { signal: own.signal, extend: () => void timer.refresh(), release: () => own.abort() };
    Promise.resolve(work(deadline)).then(resolve, reject);
  }).finally(() => stopWatching());
}

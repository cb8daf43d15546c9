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
  /** Made when it is first read. That costs more than most checks do, and few of them read it. */
  readonly signal: AbortSignal;
  /** Starts the wait afresh: a long reply that keeps coming is not a hung one. */
  extend(): void;
  /** Aborts `signal`, which lets go of whatever still listens to it. */
  release(): void;
}

/** Runs work that may throw, hang, or pay no heed to its signal. */
export function withDeadline<T>(limit: TimeLimit, work: (deadline: Deadline) => T | Promise<T>): Promise<T> {
  const { signal } = limit;
  const own = new AbortController();
  return new Promise<T>((resolve, reject) => {
    let timer: NodeJS.Timeout | undefined;
    const end = <Value>(settle: (value: Value) => void, value: Value): void => {
      clearTimeout(timer);
      signal?.removeEventListener("abort", onAbort);
      settle(value);
    };
    const stop = (reason: unknown, how = limit.onAbort?.(reason) ?? "abandon"): typeof how => {
      if (how === "abandon") end(reject, reason);
      if (how !== "ignore") own.abort(reason);
      return how;
    };
    const onAbort = (): void => void stop(signal?.reason);
    if (signal?.aborted && stop(signal.reason) === "abandon") return;

    timer = setTimeout(() => stop(limit.overdue(), "abandon"), limit.ms);
    signal?.addEventListener("abort", onAbort);
    const deadline = {
      get signal() {
        return own.signal;
      },
      extend: () => void timer?.refresh(),
      release: () => own.abort(),
    };
    try {
      Promise.resolve(work(deadline)).then(
        (value) => end(resolve, value),
        (error) => end(reject, error),
      );
    } catch (error) {
      end(reject, error);
    }
  });
}

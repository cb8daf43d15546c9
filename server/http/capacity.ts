import { createWork } from "../../runtime/work.js";
import type { ServerSettings } from "../config.js";
import { HttpError } from "./problem.js";

/** Each is counted apart, so that neither streams nor callers who have yet to prove themselves can crowd out the rest. */
export type Pool = "requests" | "streams" | "signed";

/** A request's place in a pool, which it keeps until all that it holds has ended. */
export interface Place {
  hold(work: Promise<unknown>): void;
  /** Moves to the pool of streams. Aborting the controller ends the stream. */
  openStream(): AbortController;
}

export interface Capacity {
  /** Throws when the pool is full, or the server is shutting down. */
  take(pool: Pool): Place;
  draining: AbortSignal;
  /** Takes no more, waits for what is under way, and ends the streams that are left, whose clients can resume. */
  drain(timeoutMs: number): Promise<void>;
}

/** Time for streams to send the last events of the runs that a shutdown waited for. */
const LAST_EVENTS_MS = 1000;

export function createCapacity({ concurrentRequests, streams }: ServerSettings["limits"]): Capacity {
  const free: Record<Pool, number> = { requests: concurrentRequests, signed: concurrentRequests, streams };
  const work = createWork();
  const streaming = createWork();
  const open = new Set<AbortController>();

  const claim = (pool: Pool): void => {
    if (free[pool] === 0) throw new HttpError("overloaded", "The server is busy. Try again shortly.");
    free[pool]--;
  };

  function take(first: Pool): Place {
    if (work.closing.aborted) {
      throw new HttpError("closed", "The server is shutting down. Try again.");
    }
    claim(first);
    let pool = first;
    let held = 0;
    const keepUntil = (promise: Promise<unknown>): void => {
      const release = (): void => {
        if (--held === 0) free[pool]++;
      };
      held++;
      promise.then(release, release);
    };
    return {
      hold: (promise) => keepUntil(work.track(promise)),
      openStream() {
        if (pool !== "streams") {
          claim("streams");
          free[pool]++;
          pool = "streams";
        }
        const stream = new AbortController();
        open.add(stream);
        const ended = new Promise((resolve) => stream.signal.addEventListener("abort", resolve));
        keepUntil(streaming.track(ended.then(() => open.delete(stream))));
        return stream;
      },
    };
  }

  return {
    take,
    draining: work.closing,
    async drain(timeoutMs) {
      await work.drain(timeoutMs);
      await streaming.drain(LAST_EVENTS_MS);
      for (const stream of open) stream.abort();
    },
  };
}

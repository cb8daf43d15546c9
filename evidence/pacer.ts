import { setImmediate } from "node:timers/promises";

const SLICE_MS = 10;

/** Await the result often in a long computation: it lets the event loop turn whenever a slice of time is spent. */
export function createPacer(): () => Promise<void> | undefined {
  let since = performance.now();
  return () => {
    if (performance.now() - since < SLICE_MS) return undefined;
    return setImmediate().then(() => {
      since = performance.now();
    });
  };
}

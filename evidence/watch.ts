import { stat } from "node:fs/promises";
import { setTimeout as sleep } from "node:timers/promises";
import { hasCode } from "../core/errors.js";
import { findFiles } from "./read/find-files.js";
import type { Format } from "./read/formats.js";
import { type FileReader, formatsWith } from "./read/user-readers.js";

export interface Watch {
  signal: AbortSignal;
  /** Ingests the paths, and reads only those of their files whose origin is due. */
  ingest(isDue: (origin: string) => boolean): Promise<void>;
  /** Is told of a failure after the first ingest. The files are tried again. */
  onError(error: unknown): void;
  intervalMs?: number;
  readers?: Record<string, FileReader>;
}

/** By origin, what changes whenever a file does. A path that cannot be reached is in it too. */
type Snapshot = Map<string, string>;

/** A large folder is looked at less often, so that looking takes about a tenth of the time. */
const REST_PER_LOOK = 10;
const LONGEST_RETRY_MS = 60_000;

/**
 * Ingests the paths, then again whenever they change, until the signal aborts. It looks rather than listens, since
 * network shares, container mounts and linked folders send no events, and a folder that is replaced loses its listeners.
 */
export async function watch(
  paths: string[],
  { signal, ingest, onError, intervalMs = 500, readers }: Watch,
): Promise<void> {
  const formats = formatsWith(readers);
  try {
    let stored = await snapshotOf(paths, signal, formats);
    await ingest(() => true);
    let [previous, rest, failures] = [stored, intervalMs, 0];
    for (;;) {
      await sleep(failures > 0 ? Math.min(rest * 2 ** failures, LONGEST_RETRY_MS) : rest, undefined, { signal });
      const began = performance.now();
      const current = await snapshotOf(paths, signal, formats);
      rest = Math.max(intervalMs, REST_PER_LOOK * (performance.now() - began));
      const next = settled(stored, previous, current);
      previous = current;
      const due = new Set([...stored.keys(), ...next.keys()].filter((key) => stored.get(key) !== next.get(key)));
      if (due.size === 0) continue;
      try {
        // A file that has just come may be a restricted one renamed, which is known only beside the one that has gone.
        await ingest((origin) => due.has(origin) || !stored.has(origin));
        // Whatever was away has been retired, and must be read again even if it comes back untouched.
        [stored, failures] = [new Map([...next].filter(([key]) => current.has(key))), 0];
      } catch (error) {
        if (signal.aborted || hasCode(error, "closed")) throw error;
        onError(error);
        failures++;
      }
    }
  } catch (error) {
    if (!signal.aborted) throw error;
  }
}

/** What was stored, with the changes that have held for two looks: a file that is still being written waits. */
function settled(stored: Snapshot, previous: Snapshot, current: Snapshot): Snapshot {
  const next: Snapshot = new Map();
  for (const key of new Set([...stored.keys(), ...current.keys()])) {
    const state = (current.get(key) === previous.get(key) ? current : stored).get(key);
    if (state !== undefined) next.set(key, state);
  }
  return next;
}

async function snapshotOf(paths: string[], signal: AbortSignal, formats: Format[]): Promise<Snapshot> {
  const { files, failures } = await findFiles(paths, signal, formats);
  const snapshot: Snapshot = new Map(failures.map(({ source, error }) => [`failed:${source}`, error.code]));
  for (const { origin } of files) {
    const stats = await stat(origin).catch(() => undefined);
    if (stats) snapshot.set(origin, [stats.ino, stats.size, stats.mtimeMs, stats.ctimeMs].join());
  }
  return snapshot;
}

import { setTimeout as sleep } from "node:timers/promises";
import { FourfoldError } from "../core/errors.js";
import type { LoggedEvent, RunEvent, StoredEvent, TextDelta } from "../core/events.js";
import type { AnswerSoFar } from "../core/preview.js";
import type { Principal } from "../core/principal.js";
import { withoutPrivateNote } from "../core/review.js";
import type { Database } from "../store/database.js";
import { readEvents } from "../store/events.js";
import { progressOf, type RunProgress } from "../store/runs.js";

const PAGE = 200;
/** NOTIFY would make every commit on the server wait its turn, so other processes' runs are polled, all in one query. */
const POLL_MS = 100;
/** Deltas only preview the answer, so a slow reader loses them rather than holding memory. */
const MAX_UNREAD_TEXT = 64_000;
const LAST_READ_MS = 500;
/** A reader that leaves a run may be back in a moment, as the console is once it has the run's id. */
const RETURN_MS = 2000;

export interface FollowOptions {
  /** The `seq` of the last event that the reader already has. */
  after?: number;
  signal?: AbortSignal;
  /** Reviewers' notes are left out, unless this principal may read them. */
  reader?: Principal;
  /** Give up on a run whose process has died, rather than wait for it to be recovered. */
  failIfAbandoned?: boolean;
  /** The reader shows no text, so none need be hurried for it. */
  ignoresText?: boolean;
}

/** Streams read the log, a page at a time, so a reader's buffer is bounded and any process can serve it. */
export interface Feed {
  /** Ends once the run has ended or waits for a review, or when the signal aborts. */
  follow(runId: string, options?: FollowOptions): AsyncGenerator<RunEvent>;
  /** Hears the events that this process commits, once each. Returns the way to stop. */
  onCommitted(listener: (events: LoggedEvent[]) => void): () => void;
  publish(runId: string, events: LoggedEvent[]): void;
  /** `before` is what was sent ahead of it. A reader that has come since, and resumes nothing, is given that first. */
  emitText(runId: string, text: string, more?: Pick<TextDelta, "claims"> & { before?: AnswerSoFar }): void;
  /** Whether anyone in this process reads the run's text. */
  isWatched(runId: string): boolean;
  /** Gives readers a moment to take what has been committed, then ends their streams with an error. */
  close(): Promise<void>;
}

interface Reader {
  runId: string;
  seq: number;
  deltas: TextDelta[];
  ignoresText?: boolean;
  /** It has read nothing of the run before, and been sent no text. */
  isNew: boolean;
  /** The run has moved since the reader last looked. */
  behind: boolean;
  idle?: boolean;
  /** What a poll found while the reader stood at its present `seq`. */
  progress?: RunProgress;
  fault?: unknown;
  wake(): void;
}

export function createFeed(db: Database, leaseMs: number): Feed {
  const readers = new Set<Reader>();
  const listeners = new Set<(events: LoggedEvent[]) => void>();
  const justLeft = new Set<Reader>();
  let polling: NodeJS.Timeout | undefined;
  let closed = false;

  const readersOf = (runId: string): Reader[] => [...readers].filter((reader) => reader.runId === runId);

  const poll = async (): Promise<void> => {
    const asked = new Map([...readers].filter(({ idle }) => idle).map((reader) => [reader, reader.seq]));
    const runIds = [...new Set([...asked.keys()].map(({ runId }) => runId))];
    let fault: unknown;
    const found = await progressOf(db, runIds, leaseMs).catch((error) => {
      fault = isPassing(error) ? undefined : error;
      return [];
    });
    polling = undefined;
    const byId = new Map(found.map((progress) => [progress.id, progress]));
    for (const [reader, seq] of asked) {
      reader.progress = reader.seq === seq ? byId.get(reader.runId) : undefined;
      reader.behind ||= (reader.progress?.seq ?? 0) > seq;
      reader.fault = fault;
    }
    for (const reader of readers) reader.wake();
  };

  const nextPage = async (reader: Reader): Promise<StoredEvent[]> => {
    reader.behind = false;
    const events = await readEvents(db, reader.runId, { after: reader.seq, limit: PAGE }).catch((error) => {
      if (isPassing(error)) return [];
      throw error;
    });
    reader.seq = events.at(-1)?.seq ?? reader.seq;
    reader.progress = undefined;
    reader.behind ||= events.length === PAGE;
    return events;
  };

  async function* read(reader: Reader, options: FollowOptions): AsyncGenerator<RunEvent> {
    const { signal, failIfAbandoned } = options;
    const { runId } = reader;
    while (!signal?.aborted) {
      if (closed) throw new FourfoldError("closed", `Fourfold was closed while run ${runId} was being followed.`);
      if (reader.deltas.length > 0) {
        yield* reader.deltas.splice(0);
      } else if (reader.behind) {
        const events = await nextPage(reader);
        const atRest = events.length < PAGE && ["run.ended", "run.waiting"].includes(events.at(-1)?.type ?? "");
        if (atRest) yield* reader.deltas.splice(0);
        yield* events.map((event) => withoutPrivateNote(event, options.reader));
        if (atRest) return;
      } else if (reader.fault) {
        throw reader.fault;
      } else if (reader.progress && !["queued", "running"].includes(reader.progress.status)) {
        return;
      } else if (failIfAbandoned && reader.progress?.abandoned) {
        const message = `Run ${runId} was interrupted, and nothing is driving it. Call recover(), or start a worker.`;
        throw new FourfoldError("lease_lost", message);
      } else {
        polling ??= setTimeout(poll, POLL_MS);
        await new Promise<void>((resolve) => {
          Object.assign(reader, { idle: true, wake: resolve });
        });
        reader.idle = false;
      }
    }
  }

  return {
    async *follow(runId, options = {}) {
      const { after: seq = 0, ignoresText } = options;
      const reader: Reader = { runId, seq, deltas: [], ignoresText, isNew: seq === 0, behind: true, wake() {} };
      const wake = (): void => reader.wake();
      readers.add(reader);
      options.signal?.addEventListener("abort", wake);
      try {
        yield* read(reader, options);
      } finally {
        options.signal?.removeEventListener("abort", wake);
        readers.delete(reader);
        if (options.signal?.aborted && !ignoresText) {
          justLeft.add(reader);
          setTimeout(() => justLeft.delete(reader), RETURN_MS).unref();
        }
      }
    },
    onCommitted(listener) {
      listeners.add(listener);
      return () => void listeners.delete(listener);
    },
    publish(runId, events) {
      if (events.length === 0) return;
      for (const reader of readersOf(runId)) Object.assign(reader, { behind: true }).wake();
      // A listener's fault must not look like a failed commit.
      for (const listener of listeners)
        Promise.resolve(events)
          .then(listener)
          .catch(() => {});
    },
    emitText(runId, text, { claims, before } = {}) {
      for (const reader of readersOf(runId).filter(({ ignoresText }) => !ignoresText)) {
        if (reader.isNew && before) queueText(reader, before.answer, before.claims);
        queueText(reader, text, claims);
        Object.assign(reader, { isNew: false }).wake();
      }
    },
    isWatched: (runId) => [...readers, ...justLeft].some((reader) => reader.runId === runId && !reader.ignoresText),
    async close() {
      const deadline = Date.now() + LAST_READ_MS;
      while ([...readers].some((reader) => !reader.idle) && Date.now() < deadline) await sleep(5);
      closed = true;
      clearTimeout(polling);
      for (const reader of readers) reader.wake();
    },
  };
}

function queueText({ runId, deltas }: Reader, text: string, claims?: TextDelta["claims"]): void {
  if (!text || deltas.reduce((unread, delta) => unread + delta.text.length, 0) >= MAX_UNREAD_TEXT) return;
  const last = deltas.at(-1);
  if (last && !last.claims && !claims) last.text += text;
  else deltas.push({ type: "text.delta", runId, text, ...(claims && { claims }) });
}

/** A stream outlives a restart of the database: the next poll shows that the reader is behind. */
function isPassing(error: unknown): boolean {
  return error instanceof FourfoldError && error.retryable;
}

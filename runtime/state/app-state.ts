import { z } from "zod";
import { FourfoldError, validate } from "../../core/errors.js";
import { ADMIN, isAdmin } from "../../core/principal.js";
import type { State, StateEntry } from "../../core/run.js";
import { type CallerOptions, callerOf, signalSchema } from "../api/caller.js";
import { createAlarm } from "../queue/alarm.js";
import type { QueueDeps } from "../queue/enqueue.js";
import type { Work } from "../work.js";
import type { StateChanges } from "./changes.js";
import { type Access, type EntryRow, entryOf, scopedState } from "./scoped-state.js";
import { callerWriter } from "./writer.js";

const PAGE = 50;
/** A watcher that hears nothing still looks now and then, since a connection pooler may drop notifications. */
const LOOK_MS = 15_000;

export interface WatchOptions {
  /** The `version` of the last entry that you already have. */
  after?: number;
  signal?: AbortSignal;
}

/** What `app.state(scope)` gives. A tool that writes gets all but `watch`, and other functions `get` and `list`. */
export interface WatchableState extends State {
  /**
   * Every entry, then every change, until the signal aborts or Fourfold closes. A slow reader is given only an entry's
   * latest value, so nothing piles up.
   */
  watch(options?: WatchOptions): AsyncIterable<StateEntry>;
}

interface StateDeps extends QueueDeps {
  stateChanges: StateChanges;
  work: Work;
}

const watchSchema = z.strictObject({ after: z.int().nonnegative().default(0), signal: signalSchema });

/** A scope as a caller sees it. Only admins write; anyone else reads where the config's `state.mayRead` says so. */
export function appState(deps: StateDeps, scope: string, options?: CallerOptions): WatchableState {
  const principal = callerOf(options);
  const read: Access["read"] = (work) =>
    deps.work.run(async () => {
      if (isAdmin(principal) || (await deps.settings.state?.mayRead(principal, scope)) === true) return work();
      throw new FourfoldError("forbidden", "You may not read this scope. The config's state.mayRead says who may.");
    });
  const write: Access["write"] = (work) =>
    deps.work.run(() => {
      if (isAdmin(principal)) return work(callerWriter(principal));
      throw new FourfoldError("forbidden", `Changing state takes the role "${ADMIN}". Run a workflow that changes it.`);
    });
  return {
    ...scopedState(deps, scope, { read, write }),
    watch: (options) => watch(deps, scope, read, options),
  };
}

async function* watch(
  { db, stateChanges, work }: StateDeps,
  scope: string,
  read: Access["read"],
  options: WatchOptions = {},
): AsyncGenerator<StateEntry> {
  const { after, signal } = validate(watchSchema, options, "options");
  const alarm = createAlarm();
  const stopped = AbortSignal.any(signal ? [work.closing, signal] : [work.closing]);
  const unsubscribe = await read(() => stateChanges.subscribe(scope, alarm.ring));
  stopped.addEventListener("abort", alarm.ring);
  const sql =
    "select key, value, version from fourfold.state where scope = $1 and version > $2 order by version limit $3";
  try {
    for (let version = after; !stopped.aborted; ) {
      // Permission is asked for each time, so that taking it away ends the watch.
      const rows = await read(() => db.query<EntryRow>(sql, [scope, version, PAGE])).catch(unlessPassing);
      version = rows.at(-1)?.version ?? version;
      yield* rows.map(entryOf);
      if (rows.length < PAGE) await alarm.wait(LOOK_MS);
    }
  } finally {
    stopped.removeEventListener("abort", alarm.ring);
    unsubscribe();
  }
}

/** A watch outlives a restart of the database: the alarm rings when the connection is back. */
function unlessPassing(error: unknown): EntryRow[] {
  if (error instanceof FourfoldError && error.retryable) return [];
  throw error;
}

import { validate } from "../../core/errors.js";
import { cleanText } from "../../core/json.js";
import { nameSchema } from "../../core/name.js";
import { type Page, type PageOptions, pageOf, pageOptionsSchema } from "../../core/page.js";
import type { State, StateEntry } from "../../core/run.js";
import type { QueueDeps } from "../queue/enqueue.js";
import { type Change, changeEntry } from "./change-entry.js";
import { valueFrom } from "./value-text.js";
import type { Writer } from "./writer.js";

/** Who is using a scope. Both throw where that use is not allowed. */
export interface Access {
  read<T>(work: () => Promise<T>): Promise<T>;
  write<T>(work: (writer: Writer) => Promise<T>): Promise<T>;
}

export interface EntryRow {
  key: string;
  value: string | null;
  version: number;
}

export function scopedState(deps: QueueDeps, scope: string, { read, write }: Access): State {
  validate(nameSchema, scope, "scope");
  const keyOf = (key: string): string => validate(nameSchema, key, "key");
  const change = (key: string, how: Pick<Change, "next" | "replaces">): Promise<unknown> =>
    write((writer) => changeEntry(deps, writer, { scope, key: keyOf(key), ...how }));

  return {
    get: <T>(key: string) =>
      read(async () => {
        const sql = "select value from fourfold.state where scope = $1 and key = $2";
        const [row] = await deps.db.query<Pick<EntryRow, "value">>(sql, [scope, keyOf(key)]);
        return valueFrom(row?.value) as T | undefined;
      }),
    list: (options) => read(() => list(deps, scope, options)),
    set: async (key, value) => void (await change(key, { next: () => value, replaces: true })),
    delete: async (key) => void (await change(key, { next: () => undefined, replaces: true })),
    update: <T>(key: string, next: (current: T | undefined) => T) =>
      change(key, { next, replaces: false }) as Promise<T>,
  };
}

export function entryOf({ key, value, version }: EntryRow): StateEntry {
  return value === null ? { key, version } : { key, value: valueFrom(value), version };
}

async function list({ db }: QueueDeps, scope: string, options: PageOptions = {}): Promise<Page<StateEntry>> {
  const { limit, cursor = "" } = validate(pageOptionsSchema, options, "options");
  const rows = await db.query<EntryRow>(
    "select key, value, version from fourfold.state where scope = $1 and key > $2 and value is not null order by key limit $3",
    [scope, cleanText(cursor), limit + 1],
  );
  return pageOf(rows.map(entryOf), limit, ({ key }) => key);
}

import { v7 as uuid } from "uuid";
import type { ContentErased } from "../../core/events.js";
import { cleanJson } from "../../core/json.js";
import { noRows } from "../checkpoints/rows.js";
import { prepareCommit, writeCommits } from "../commit.js";
import type { Queryable } from "../database.js";
import { GENESIS } from "./chain.js";
import { type EntryRow, entryProblem, readEntries } from "./entries.js";
import type { PublicKey, SigningKey } from "./signing-key.js";

const ERASURES_KEPT = 32;

export interface LoggedErasure extends ContentErased {
  id: string;
  at: number;
}

/** Logs an erasure as a run of its own, and deletes the content that it names. Gives its id and how many entries went. */
export async function eraseEntries(
  tx: Queryable,
  key: SigningKey,
  erasure: ContentErased,
): Promise<{ id: string; entries: number }> {
  const id = uuid();
  const events = [{ at: new Date().toISOString(), body: erasure, json: cleanJson(erasure) }];
  const commit = { runId: id, after: { seq: 0, hash: GENESIS }, events, checkpoint: noRows() };
  const lease = { token: id, ms: 0 };
  await writeCommits(tx, [
    prepareCommit({ ...commit, create: { id, kind: "erasure" }, status: "completed", lease }, key),
  ]);

  // The idempotency key stays, as a hash, so that a request which is sent again does not act again.
  const [erased] = await tx.query<{ entries: number }>(
    `with span as (
       select (s ->> 0) collate "C" as id, (s ->> 1)::integer as first, (s ->> 2)::integer as last
       from json_array_elements($2::json) s
     ), marked as (
       update fourfold.runs r
       set erasures = r.erasures || $1::text,
           principal_id = case when first > 1 then principal_id end,
           conversation_id = case when first > 1 then conversation_id end,
           input_hash = case when first > 1 then input_hash end,
           cited = case when last < r.seq then cited end
       from span where r.id = span.id
     ), gone as (
       delete from fourfold.payloads p using span where p.run_id = span.id and p.seq between first and last returning 1
     )
     select count(*) as entries from gone`,
    [id, JSON.stringify(erasure.entries)],
  );
  return { id, entries: erased?.entries ?? 0 };
}

/** Finds the erasure that covers an entry. A run's row only points to it: its own signed entry must name the place. */
export function createErasureFinder(
  db: Queryable,
  keys: PublicKey[],
): (row: EntryRow) => Promise<LoggedErasure | undefined> {
  const known = new Map<string, LoggedErasure | undefined>();
  return async ({ runId, seq, erasures }) => {
    for (const id of erasures ?? []) {
      if (!known.has(id)) {
        if (known.size >= ERASURES_KEPT) known.clear();
        known.set(id, await readErasure(db, keys, id));
      }
      const erasure = known.get(id);
      if (erasure?.entries.some(([run, first, last]) => run === runId && first <= seq && seq <= last)) return erasure;
    }
    return undefined;
  };
}

async function readErasure(db: Queryable, keys: PublicKey[], id: string): Promise<LoggedErasure | undefined> {
  for await (const [row] of readEntries(db, id)) {
    if (row?.type !== "content.erased" || row.body === null || row.keyId === null) break;
    return entryProblem(row, undefined, keys) ? undefined : { ...JSON.parse(row.body), id: row.runId, at: row.at };
  }
  return undefined;
}

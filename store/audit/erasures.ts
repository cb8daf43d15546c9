import { randomUUID } from "node:crypto";
import type { ContentErased } from "../../core/events.js";
import type { Queryable } from "../database.js";
import { hashPayload } from "./chain.js";
import type { EntryRow } from "./entries.js";
import { logRecord, readRecord } from "./records.js";
import type { PublicKey, SigningKey } from "./signing-key.js";

const ERASURES_KEPT = 32;

interface LoggedErasure extends ContentErased {
  id: string;
  at: number;
}

/** An erasure as one entry meets it. With `redactedHash`, the entry still has content, of that hash. */
export interface EntryErasure extends LoggedErasure {
  redactedHash?: string;
}

export interface Redaction {
  runId: string;
  seq: number;
  body: string;
}

/** Logs an erasure as a run of its own, and deletes the content that it names. Gives its id and how many entries went. */
export async function eraseEntries(
  tx: Queryable,
  key: SigningKey,
  erasure: ContentErased,
): Promise<{ id: string; entries: number }> {
  const id = await logRecord(tx, key, erasure);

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

/** Gives entries other content, and logs an erasure that signs for it. Gives the erasure's id. */
export async function redactEntries(tx: Queryable, key: SigningKey, redactions: Redaction[]): Promise<string> {
  const salted = redactions.map((each) => ({ ...each, salt: randomUUID() }));
  const id = await logRecord(tx, key, {
    ...{ type: "content.erased", scope: "principal", entries: [], inEffect: [] },
    redacted: salted.map(({ runId, seq, salt, body }) => [runId, seq, hashPayload(salt, body)]),
  });
  await tx.query(
    `with changed as (
       update fourfold.payloads p set salt = new.salt, body = new.body
       from json_to_recordset($2::json) as new ("runId" text, seq integer, salt text, body text)
       where p.run_id = new."runId" collate "C" and p.seq = new.seq returning p.run_id
     )
     update fourfold.runs set erasures = erasures || $1::text where id in (select run_id from changed)`,
    [id, JSON.stringify(salted)],
  );
  return id;
}

/**
 * Finds the erasure that took an entry's content, or else the last that redacted it, with the hash that it left. A
 * run's row only points to it: its own signed entry must name the place.
 */
export function createErasureFinder(
  db: Queryable,
  keys: PublicKey[],
): (row: EntryRow) => Promise<EntryErasure | undefined> {
  const known = new Map<string, LoggedErasure | undefined>();
  return async ({ runId, seq, erasures }) => {
    let redaction: EntryErasure | undefined;
    for (const id of erasures ?? []) {
      if (!known.has(id)) {
        if (known.size >= ERASURES_KEPT) known.clear();
        known.set(id, await readRecord(db, keys, id, "content.erased"));
      }
      const erasure = known.get(id);
      if (erasure?.entries.some(([run, first, last]) => run === runId && first <= seq && seq <= last)) return erasure;
      const redactedHash = erasure?.redacted?.find(([run, place]) => run === runId && place === seq)?.[2];
      if (erasure && redactedHash && erasure.at >= (redaction?.at ?? 0)) redaction = { ...erasure, redactedHash };
    }
    return redaction;
  };
}

// What is done to the log itself is logged too, as a run of one signed entry.
import { v7 as uuid } from "uuid";
import type { ContentErased, EventOf, KeyLost } from "../../core/events.js";
import { cleanJson } from "../../core/json.js";
import { noRows } from "../checkpoints/rows.js";
import { prepareCommit, writeCommits } from "../commit.js";
import type { Queryable } from "../database.js";
import { GENESIS } from "./chain.js";
import { entryProblem, readEntries } from "./entries.js";
import type { PublicKey, SigningKey } from "./signing-key.js";

type LogRecord = ContentErased | KeyLost;

/** The kind of run that each makes. */
export const RECORD_KINDS: Partial<Record<string, "erasure" | "key">> = {
  "content.erased": "erasure",
  "key.lost": "key",
};

/** Gives the id of the new run. */
export async function logRecord(tx: Queryable, key: SigningKey, body: LogRecord): Promise<string> {
  const id = uuid();
  const events = [{ at: new Date().toISOString(), body, json: cleanJson(body) }];
  const commit = { runId: id, after: { seq: 0, hash: GENESIS }, events, checkpoint: noRows() };
  const create = { id, kind: RECORD_KINDS[body.type] };
  await writeCommits(tx, [prepareCommit({ ...commit, create, status: "completed", lease: { token: id, ms: 0 } }, key)]);
  return id;
}

/** Undefined unless the run is such a record, and one of these keys has signed it. */
export async function readRecord<Type extends LogRecord["type"]>(
  db: Queryable,
  keys: PublicKey[],
  id: string,
  type: Type,
): Promise<(EventOf<Type> & { id: string; at: number }) | undefined> {
  for await (const [row] of readEntries(db, id)) {
    if (row?.type !== type || row.body === null || row.keyId === null) break;
    return entryProblem(row, undefined, keys) ? undefined : { ...JSON.parse(row.body), id: row.runId, at: row.at };
  }
  return undefined;
}

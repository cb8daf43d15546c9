import type { Queryable } from "../database.js";
import { type ChainEntry, GENESIS, hashEntry, hashPayload, isoTime } from "./chain.js";
import { inScope } from "./report.js";
import { type PublicKey, signatureProblem } from "./signing-key.js";

const PAGE = 500;

/** An entry with all that is stored about it. Times are in milliseconds. */
export interface EntryRow extends Omit<ChainEntry, "at" | "opens"> {
  at: number;
  hash: string;
  signature: string | null;
  salt: string | null;
  body: string | null;
  documentId: string | null;
  ledgerAgrees: boolean;
  /** The erasures that the run's row names. */
  erasures: string[] | null;
  /** The run's row, with its first entry and with the one that it names as its last. */
  run: RunRow | null;
}

export interface RunRow {
  kind: string;
  parentId: string | null;
  principalId: string | null;
  conversationId: string | null;
  status: string;
  createdAt: number;
  endedAt: number | null;
  seq: number;
  head: string;
}

const ms = (column: string): string => `(extract(epoch from ${column}) * 1000)::float8`;

// One statement, so an entry and its run's row are of the same moment. Each "limit 1" keeps a join on its index.
const ENTRIES = `
  select l.run_id as "runId", l.seq, l.type, ${ms("l.at")} as at, l.payload_hash as "payloadHash", l.hash,
         l.key_id as "keyId", l.signature, p.salt, p.body, p.document_id as "documentId", r.erasures,
         case when e.seq is not null then array[e.evidence_id, e.kind, e.source] end as ledger,
         e.seq is null or (e.at = l.at and e.payload_hash = l.payload_hash) as "ledgerAgrees",
         case when r.id is not null and l.seq in (1, r.seq) then json_build_object(
           'kind', r.kind, 'parentId', r.parent_id, 'principalId', r.principal_id, 'conversationId', r.conversation_id,
           'status', r.status, 'createdAt', ${ms("r.created_at")}, 'endedAt', ${ms("r.ended_at")},
           'seq', r.seq, 'head', r.head) end as run
  from (select * from fourfold.audit_log where ${inScope("run_id")} and (run_id, seq) > ($2, $3::bigint)
        order by run_id, seq limit ${PAGE}) l
  left join lateral (select * from fourfold.payloads where run_id = l.run_id and seq = l.seq limit 1) p on true
  left join lateral (select * from fourfold.evidence_ledger where run_id = l.run_id and seq = l.seq limit 1) e on true
  left join lateral (select * from fourfold.runs where id = l.run_id limit 1) r on true
  order by l.run_id, l.seq`;

/** The whole log, or one run with its parts, in order and in pages. */
export async function* readEntries(db: Queryable, runId?: string): AsyncGenerator<EntryRow[]> {
  for (let last: EntryRow | undefined; ; ) {
    const after = last ? [last.runId, last.seq] : [runId ?? "", Number.MIN_SAFE_INTEGER];
    const rows = await db.query<EntryRow>(ENTRIES, [runId ?? null, ...after]);
    yield rows;
    if (rows.length < PAGE) return;
    last = rows.at(-1);
  }
}

/** Checks an entry's hash, its signature and what content it has, given the entry before it in its run. */
export function entryProblem(
  row: EntryRow,
  previous: EntryRow | undefined,
  keys: PublicKey[],
  contentHash: string = row.payloadHash,
): string | undefined {
  const { runId, seq, type, payloadHash, keyId, ledger, salt, body } = row;
  const opens = previous?.keyId !== null;
  const entry = { runId, seq, type, at: isoTime(row.at), payloadHash, opens, keyId, ledger };
  if (hashEntry(entry, previous?.hash ?? GENESIS) !== row.hash) {
    return "The entry, its row in the ledger, or the entry before it was changed.";
  }
  if (!row.ledgerAgrees) return "The entry's row in the ledger was changed.";
  if (body !== null && hashPayload(salt ?? "", body) !== contentHash) return "The entry's content was changed.";
  return keyId === null && row.signature === null ? undefined : signatureProblem(row, keys);
}

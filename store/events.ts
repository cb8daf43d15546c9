import type { StoredEvent } from "../core/events.js";
import type { Evidence } from "../core/evidence.js";
import { type Page, pageOf } from "../core/page.js";
import type { Queryable } from "./database.js";

export interface LogFilter {
  principalId?: string;
  runId?: string;
  type?: string;
  limit: number;
  /** A run's id and a `seq`, joined by a colon. */
  cursor?: string;
}

interface Row {
  runId: string;
  seq: number;
  type: string;
  at: Date;
  body: string | null;
}

const ENTRIES = `select run_id as "runId", seq, type, at, body
  from fourfold.audit_log left join fourfold.payloads using (run_id, seq)`;

/** A run's log in order. An entry whose content was erased keeps its place. */
export async function readEvents(
  db: Queryable,
  runId: string,
  { after = 0, limit }: { after?: number; limit?: number } = {},
): Promise<StoredEvent[]> {
  const sql = `${ENTRIES} where run_id = $1 and seq > $2 order by seq limit $3`;
  return (await db.query<Row>(sql, [runId, after, limit ?? null])).map(eventOf);
}

/** The log across runs, oldest run first. */
export async function listEvents(db: Queryable, filter: LogFilter): Promise<Page<StoredEvent>> {
  const { cursor = ":0", runId = null, type = null, principalId = null, limit } = filter;
  const rows = await db.query<Row>(
    `${ENTRIES}
     where (run_id, seq) > ($1, $2::integer) and ($3::text is null or run_id = $3) and ($4::text is null or type = $4)
       and ($5::text is null or run_id in (select id from fourfold.runs where principal_id = $5))
     order by run_id, seq limit $6`,
    [...cursor.split(":"), runId, type, principalId, limit + 1],
  );
  return pageOf(rows.map(eventOf), limit, (last) => `${last.runId}:${last.seq}`);
}

export async function readEvidence(db: Queryable, runId: string, evidenceId: string): Promise<Evidence | undefined> {
  const [row] = await db.query<{ body: string }>(
    `select body from fourfold.evidence_ledger join fourfold.payloads using (run_id, seq)
     where run_id = $1 and evidence_id = $2`,
    [runId, evidenceId],
  );
  return row && JSON.parse(row.body).evidence;
}

function eventOf({ runId, seq, type, at, body }: Row): StoredEvent {
  return { runId, seq, at: at.toISOString(), ...(body === null ? { type: "erased", was: type } : JSON.parse(body)) };
}

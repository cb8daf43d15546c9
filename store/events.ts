import type { StoredEvent } from "../core/events.js";
import type { Evidence } from "../core/evidence.js";
import type { Queryable } from "./database.js";

/** A run's log in order. An entry whose content was erased keeps its place. */
export async function readEvents(
  db: Queryable,
  runId: string,
  { after = 0, limit }: { after?: number; limit?: number } = {},
): Promise<StoredEvent[]> {
  const rows = await db.query<{ seq: number; type: string; at: Date; body: string | null }>(
    `select seq, type, at, body from fourfold.audit_log left join fourfold.payloads using (run_id, seq)
     where run_id = $1 and seq > $2 order by seq limit $3`,
    [runId, after, limit ?? null],
  );
  return rows.map(({ seq, type, at, body }) => ({
    runId,
    seq,
    at: at.toISOString(),
    ...(body === null ? { type: "erased", was: type } : JSON.parse(body)),
  }));
}

export async function readEvidence(db: Queryable, runId: string, evidenceId: string): Promise<Evidence | undefined> {
  const [row] = await db.query<{ body: string }>(
    `select body from fourfold.evidence_ledger join fourfold.payloads using (run_id, seq)
     where run_id = $1 and evidence_id = $2`,
    [runId, evidenceId],
  );
  return row && JSON.parse(row.body).evidence;
}

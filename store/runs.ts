import { type Page, pageOf } from "../core/page.js";
import type { Pattern } from "../core/route.js";
import type { RunRecord, RunStatus, RunSummary } from "../core/run-summary.js";
import type { Queryable } from "./database.js";

export interface RunFilter {
  principalId?: string;
  status?: RunStatus;
  pattern?: Pattern;
  limit: number;
  cursor?: string;
}

interface SummaryRow extends Omit<RunSummary, "request" | "createdAt" | "endedAt"> {
  started: string | null;
  createdAt: Date;
  endedAt: Date | null;
}

const SUMMARY = `
  r.id as "runId", r.status, r.principal_id as "principalId", r.pattern, r.workflow, r.parent_id as "parentId",
  r.created_at as "createdAt", r.ended_at as "endedAt",
  (select body from fourfold.payloads where run_id = r.id and seq = 1) as started`;

export async function findRun(db: Queryable, runId: string): Promise<RunRecord | undefined> {
  const [row] = await db.query<SummaryRow & { last: string | null }>(
    `select ${SUMMARY}, (select body from fourfold.payloads where run_id = r.id and seq = r.seq) as last
     from fourfold.runs r where id = $1 and kind = 'request'`,
    [runId],
  );
  if (!row) return undefined;
  const { last, ...summary } = row;
  const result = last && JSON.parse(last).result;
  return { ...summaryOf(summary), ...(result && { result }) };
}

/** Newest first: run ids rise with time. The parts of a compound request are found through it, and are not listed. */
export async function listRuns(db: Queryable, filter: RunFilter): Promise<Page<RunSummary>> {
  const rows = await db.query<SummaryRow>(
    `select ${SUMMARY} from fourfold.runs r
     where kind = 'request' and parent_id is null and ($1::text is null or principal_id = $1)
       and ($2::text is null or status = $2) and ($3::text is null or pattern = $3) and ($4::text is null or id < $4)
     order by id desc limit $5`,
    [
      filter.principalId ?? null,
      filter.status ?? null,
      filter.pattern ?? null,
      filter.cursor ?? null,
      filter.limit + 1,
    ],
  );
  return pageOf(rows.map(summaryOf), filter.limit, (run) => run.runId);
}

export async function findByIdempotencyKey(
  db: Queryable,
  key: string,
): Promise<{ id: string; inputHash: string | null } | undefined> {
  const sql = `select id, input_hash as "inputHash" from fourfold.runs where idempotency_key = $1`;
  return (await db.query<{ id: string; inputHash: string | null }>(sql, [key]))[0];
}

export interface RunProgress {
  id: string;
  seq: number;
  status: RunStatus;
  /** It should be running, and nobody has held it for a whole lease. */
  abandoned: boolean;
}

export async function progressOf(db: Queryable, runIds: string[], leaseMs: number): Promise<RunProgress[]> {
  if (runIds.length === 0) return [];
  return db.query(
    `select id, seq, status,
            status = 'running' and (lease_token is null or lease_until + $2 * interval '1 millisecond' < now()) as abandoned
     from fourfold.runs where id = any($1::text[])`,
    [runIds, leaseMs],
  );
}

function summaryOf({ started, createdAt, endedAt, ...row }: SummaryRow): RunSummary {
  const request: string | null = started && JSON.parse(started).task.request;
  return { ...row, request, createdAt: createdAt.toISOString(), endedAt: endedAt?.toISOString() ?? null };
}

import { cleanText } from "../core/json.js";
import { type Page, pageOf } from "../core/page.js";
import type { Pattern } from "../core/route.js";
import type { ConversationSummary, RunRecord, RunStatus, RunSummary } from "../core/run-summary.js";
import { undoneRunOf } from "../core/undo.js";
import type { Queryable } from "./database.js";

export interface RunFilter {
  principalId?: string;
  status?: RunStatus;
  pattern?: Pattern;
  conversationId?: string;
  /** Each of these is in the request, the workflow's name or the run's id, in any case. */
  words?: string[];
  since?: Date;
  before?: Date;
  limit: number;
  cursor?: string;
}

interface SummaryRow extends Omit<RunSummary, "request" | "createdAt" | "endedAt" | "usage" | "undoneBy"> {
  undoneBy: RunSummary["undoneBy"] | null;
  started: string | null;
  usage: string | null;
  createdAt: Date;
  endedAt: Date | null;
}

const SUMMARY = `
  r.id as "runId", r.status, r.principal_id as "principalId", r.pattern, r.workflow, r.parent_id as "parentId",
  r.created_at as "createdAt", r.ended_at as "endedAt",
  (select json_agg(json_build_object('runId', id, 'status', status) order by length(id), id) from fourfold.runs
   where id > r.id || '.undo.' and id < r.id || '.undo/' and id ~ '[.]undo[.][0-9]+$') as "undoneBy",
  (select body from fourfold.payloads where run_id = r.id and seq = 1) as started,
  (select result ->> 'usage' from fourfold.payloads, lateral (select body::json -> 'result' as result) last
   where run_id = r.id and seq = r.seq and result ->> 'runId' = r.id) as usage`;

/**
 * Only what the requester wrote is searched. A match in an answer would tell of it to someone who may not read it.
 * No index serves this, so in a large log it needs a period or a principal beside it.
 */
const HAS_WORDS = `exists (
  select from fourfold.payloads p where p.run_id = r.id and p.seq = 1 and not exists (
    select from unnest($9::text[]) word
    where strpos(lower(concat_ws(' ', p.body::json #>> '{task,request}', r.workflow, r.id) collate "default"), lower(word)) = 0))`;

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
       and ($6::text is null or conversation_id = $6) and ($7::timestamptz is null or created_at >= $7)
       and ($8::timestamptz is null or created_at < $8) and ($9::text[] is null or ${HAS_WORDS})
     order by id desc limit $5`,
    [
      filter.principalId === undefined ? null : cleanText(filter.principalId),
      filter.status ?? null,
      filter.pattern ?? null,
      filter.cursor ?? null,
      filter.limit + 1,
      filter.conversationId === undefined ? null : cleanText(filter.conversationId),
      filter.since?.toISOString() ?? null,
      filter.before?.toISOString() ?? null,
      filter.words?.length ? filter.words.map(cleanText) : null,
    ],
  );
  return pageOf(rows.map(summaryOf), filter.limit, (run) => run.runId);
}

/** One principal's conversations, the last one used first. Erased runs name no conversation, so they are in none. */
export async function listConversations(
  db: Queryable,
  principalId: string,
  { limit, cursor }: Pick<RunFilter, "limit" | "cursor">,
): Promise<Page<ConversationSummary>> {
  const rows = await db.query<Omit<ConversationSummary, "updatedAt"> & { updatedAt: Date }>(
    `select conversation_id as "conversationId", turns, last as "lastRunId", at as "updatedAt",
            (select body::json #>> '{task,request}' from fourfold.payloads where run_id = first and seq = 1) as request
     from (select conversation_id, count(*)::int as turns, min(id) as first, max(id) as last, max(created_at) as at
           from fourfold.runs
           where principal_id = $1 and conversation_id is not null and kind = 'request' and parent_id is null
           group by conversation_id having $2::text is null or max(id) < $2 order by last desc limit $3) c
     order by last desc`,
    [cleanText(principalId), cursor ?? null, limit + 1],
  );
  const items = rows.map((row) => ({ ...row, updatedAt: row.updatedAt.toISOString() }));
  return pageOf(items, limit, ({ lastRunId }) => lastRunId);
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

function summaryOf({ started, usage, undoneBy, createdAt, endedAt, ...row }: SummaryRow): RunSummary {
  const request: string | null = started && JSON.parse(started).task.request;
  const times = { createdAt: createdAt.toISOString(), endedAt: endedAt?.toISOString() ?? null };
  const undoes = undoneRunOf(row.runId);
  const links = { ...(undoes && { undoes }), ...(undoneBy && { undoneBy }) };
  return { ...row, ...links, request, ...times, ...(usage && { usage: JSON.parse(usage) }) };
}

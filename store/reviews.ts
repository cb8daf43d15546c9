import { FourfoldError } from "../core/errors.js";
import { type Page, pageOf } from "../core/page.js";
import { isAdmin, type Principal, REVIEWER } from "../core/principal.js";
import { PRIORITIES, type Priority, type Review, type ReviewRequest, type Verdict } from "../core/review.js";
import type { Queryable } from "./database.js";

export interface ReviewFilter {
  principal: Principal;
  id?: string;
  /** With the parts of a compound run. */
  runId?: string;
  status?: Review["status"];
  limit: number;
  cursor?: string;
}

interface Row extends Pick<Review, "id" | "runId" | "kind" | "status" | "requestedBy" | "escalations"> {
  priority: number;
  body: string | null;
  originator: string | null;
  createdAt: Date;
  expiresAt: Date | null;
}

/** Of the run `r`. A run that was stored with schema 8 names only its source, so its chain is followed back. */
const ORIGINATOR = `
  with recursive chain (link) as (
    select body::json #> '{task,trigger}' from fourfold.payloads
    where run_id = r.id and seq = 1 and starts_with(r.principal_id, 'trigger:')
    union all
    select body::json #> '{task,trigger}' from chain
    join fourfold.payloads on run_id = (link #>> '{from,runId}') collate "C" and seq = 1
    where link ->> 'originator' is null
  )
  select coalesce(link ->> 'originator', link #>> '{from,principalId}') from chain
  where link ->> 'originator' is not null or link ->> 'depth' = '1'`;

export async function insertReview(
  db: Queryable,
  review: ReviewRequest & { id: string; runId: string; seq: number },
): Promise<void> {
  await db.query(
    `insert into fourfold.reviews (id, run_id, seq, kind, priority, expires_at)
     values ($1, $2, $3, $4, $5, now() + $6::float8 * interval '1 millisecond')`,
    [review.id, review.runId, review.seq, review.kind, PRIORITIES.indexOf(review.priority), review.expiresInMs ?? null],
  );
}

/**
 * Most urgent first, then oldest first. A principal sees the reviews of its own runs. A reviewer sees the others too,
 * except those of a run that drew on a document which the reviewer may not read.
 */
export async function listReviews(db: Queryable, filter: ReviewFilter): Promise<Page<Review>> {
  const { principal, id = null, runId = null, status = null, limit } = filter;
  const [rank, after] = filter.cursor?.split(":") ?? [];
  if (rank !== undefined && !(/^\d$/.test(rank) && after)) throw new FourfoldError("invalid_input", "Invalid cursor.");
  const rows = await db.query<Row>(
    `select v.id, v.run_id as "runId", v.kind, v.priority, v.status, v.escalations, v.created_at as "createdAt",
            v.expires_at as "expiresAt", r.principal_id as "requestedBy", (${ORIGINATOR}) as originator,
            (select body from fourfold.payloads where run_id = v.run_id and seq = v.seq) as body
     from fourfold.reviews v join fourfold.runs r on r.id = v.run_id
     where v.kind <> 'confirmation' and ($1::text is null or v.id = $1) and ($2::text is null or r.id = $2 or r.parent_id = $2)
       and ($3::text is null or v.status = $3)
       and ($4::smallint is null or v.priority < $4 or (v.priority = $4 and v.id > $5))
       and ($6 or r.principal_id = $7 or ($8 and not exists (
         select from fourfold.payloads p join fourfold.documents d on d.id = p.document_id collate "C"
         where p.run_id in (select id from fourfold.runs where id = r.id or parent_id = r.parent_id)
           and d.roles <> '{}' and not d.roles && $9::text[])))
     order by v.priority desc, v.id limit $10`,
    [
      ...[id, runId, status, rank ?? null, after ?? null],
      ...[isAdmin(principal), principal.id, principal.roles.includes(REVIEWER), principal.roles, limit + 1],
    ],
  );
  return pageOf(rows.map(reviewOf), limit, (last) => `${PRIORITIES.indexOf(last.priority)}:${last.id}`);
}

/** Whether the other parts of a part's compound run drew on nothing but documents that the principal may read. */
export async function mayReadSiblings(db: Queryable, partId: string, { roles }: Principal): Promise<boolean> {
  const hidden = await db.query(
    `select from fourfold.runs part join fourfold.runs r on r.parent_id = part.parent_id and r.id <> part.id
     join fourfold.evidence_ledger e on e.run_id = r.id
     join fourfold.payloads p on p.run_id = e.run_id and p.seq = e.seq
     left join fourfold.documents d on d.id = p.document_id collate "C"
     where part.id = $1 and (d.id is null or (d.roles <> '{}' and not d.roles && $2::text[])) limit 1`,
    [partId, roles],
  );
  return hidden.length === 0;
}

/** Call these in the commit that logs the change: the run's fence is what lets only one decision through. */
export async function closeReview(tx: Queryable, id: string, status: Verdict["status"]): Promise<void> {
  await tx.query("update fourfold.reviews set status = $2 where id = $1", [id, status]);
}

export async function escalateReview(tx: Queryable, id: string, priority: Priority): Promise<void> {
  const sql = "update fourfold.reviews set priority = $2, escalations = escalations + 1 where id = $1";
  await tx.query(sql, [id, PRIORITIES.indexOf(priority)]);
}

/** From now on the review shows what the log says at `seq`. */
export async function amendReview(tx: Queryable, id: string, seq: number): Promise<void> {
  await tx.query("update fourfold.reviews set seq = $2 where id = $1", [id, seq]);
}

export async function isClosed(db: Queryable, id: string): Promise<boolean> {
  return (await db.query("select from fourfold.reviews where id = $1 and status <> 'open'", [id])).length > 0;
}

export function overdueReviews(db: Queryable): Promise<{ id: string; runId: string }[]> {
  return db.query(
    `select id, run_id as "runId" from fourfold.reviews where status = 'open' and expires_at <= now() order by id`,
  );
}

function reviewOf({ body, originator, priority, createdAt, expiresAt, ...row }: Row): Review {
  const { summary = "Erased.", action, details }: Partial<ReviewRequest> = body ? JSON.parse(body).review : {};
  return {
    ...{ ...row, summary, action, details },
    ...(originator !== null && { originator }),
    priority: PRIORITIES[priority] ?? "medium",
    createdAt: createdAt.toISOString(),
    expiresAt: expiresAt?.toISOString() ?? null,
  };
}

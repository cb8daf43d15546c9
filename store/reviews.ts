import { FourfoldError } from "../core/errors.js";
import { type Page, pageOf } from "../core/page.js";
import {
  PRIORITIES,
  type Priority,
  type Review,
  type ReviewRequest,
  UNSTAFFED_KINDS,
  type Verdict,
} from "../core/review.js";
import type { Queryable } from "./database.js";

export interface ReviewFilter {
  requestedBy?: string;
  id?: string;
  /** With the parts of a compound run. */
  runId?: string;
  status?: Review["status"];
  limit: number;
  cursor?: string;
}

/** A review whole, with what it takes to say who may see it. */
export interface StoredReview {
  review: Review;
  /** The entry of the log that holds it. */
  seq: number;
  parentId: string | null;
  /** The call whose outcome it asks about. */
  callKey?: string;
  /** A reviewer needs one role of each of these. */
  needs: string[][];
}

interface Row extends Pick<Review, "id" | "runId" | "kind" | "status" | "requestedBy" | "escalations"> {
  seq: number;
  parentId: string | null;
  priority: number;
  body: string | null;
  asked: string | null;
  edited: string | null;
  originator: string | null;
  createdAt: Date;
  expiresAt: Date | null;
}

/** SQL: a row of `reviews` is for a reviewer. */
export const FOR_STAFF = `kind not in (${UNSTAFFED_KINDS.map((kind) => `'${kind}'`).join(", ")})`;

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

/** Of the review `v`. */
const EDITED_ARGS = `
  select body::json #>> '{verdict,edit,args}' from fourfold.audit_log join fourfold.payloads using (run_id, seq)
  where v.status = 'approved' and run_id = v.run_id and type = 'review.closed' and body::json ->> 'reviewId' = v.id`;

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

/** Most urgent first, then oldest first. It heeds no roles. */
export async function listReviews(db: Queryable, filter: ReviewFilter): Promise<Page<StoredReview>> {
  const { requestedBy = null, id = null, runId = null, status = null, limit } = filter;
  const [rank, after] = filter.cursor?.split(":") ?? [];
  if (rank !== undefined && !(/^\d$/.test(rank) && after)) throw new FourfoldError("invalid_input", "Invalid cursor.");
  const rows = await db.query<Row>(
    `select v.id, v.run_id as "runId", v.kind, v.priority, v.status, v.escalations, v.created_at as "createdAt",
            v.expires_at as "expiresAt", r.principal_id as "requestedBy", (${ORIGINATOR}) as originator,
            v.seq, r.parent_id as "parentId", (${EDITED_ARGS}) as edited,
            (select body::json #>> '{task,request}' from fourfold.payloads where run_id = r.id and seq = 1) as asked,
            (select body from fourfold.payloads where run_id = v.run_id and seq = v.seq) as body
     from fourfold.reviews v join fourfold.runs r on r.id = v.run_id
     where v.${FOR_STAFF} and ($1::text is null or v.id = $1) and ($2::text is null or r.id = $2 or r.parent_id = $2)
       and ($3::text is null or v.status = $3)
       and ($4::smallint is null or v.priority < $4 or (v.priority = $4 and v.id > $5))
       and ($6::text is null or r.principal_id = $6)
     order by v.priority desc, v.id limit $7`,
    [id, runId, status, rank ?? null, after ?? null, requestedBy, limit + 1],
  );
  return pageOf(rows.map(reviewOf), limit, ({ review }) => cursorOf(review));
}

export function cursorOf({ priority, id }: Review): string {
  return `${PRIORITIES.indexOf(priority)}:${id}`;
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

export function overdueReviews(db: Queryable): Promise<{ id: string; runId: string }[]> {
  return db.query(
    `select id, run_id as "runId" from fourfold.reviews where status = 'open' and expires_at <= now() order by expires_at, id`,
  );
}

function reviewOf(stored: Row): StoredReview {
  const { body, asked, edited, originator, priority, createdAt, expiresAt, seq, parentId, ...row } = stored;
  const request: Partial<ReviewRequest> = body ? JSON.parse(body).review : {};
  const { summary = "Erased.", words, action, checks, editable, details, roles, stepRoles = [], key } = request;
  const review = {
    ...{ ...row, summary: words ?? summary, action, details },
    ...(asked !== null && { request: asked }),
    ...(checks && { checks }),
    ...(editable && row.status === "open" && { editable }),
    ...(edited !== null && { approvedArgs: JSON.parse(edited) }),
    ...(originator !== null && { originator }),
    ...(roles && { roles }),
    priority: PRIORITIES[priority] ?? "medium",
    createdAt: createdAt.toISOString(),
    expiresAt: expiresAt?.toISOString() ?? null,
  };
  const needs = [...(roles ? [roles] : []), ...stepRoles];
  return { review, seq, parentId, needs, callKey: key?.match(/^outcome:(.+)/)?.[1] };
}

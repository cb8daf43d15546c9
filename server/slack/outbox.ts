import type { Queryable } from "../../store/database.js";
import { FOR_STAFF } from "../../store/reviews.js";

/** Longer than one delivery's calls can take. A server that dies holds a message up for this long. */
const CLAIM_SECONDS = 60;

export interface Place {
  channel: string;
  ts: string;
}

/** A message that is behind its review, and that only this server will touch for now. */
export interface Claim {
  reviewId: string;
  posted: Place | null;
  attempts: number;
  /** The review's state when it was claimed. */
  state: string;
}

/** The reviews table is the only source, so it does not matter which process opened one, or whether any server ran. */
export async function addOpenReviews(db: Queryable): Promise<void> {
  await db.query(
    `insert into fourfold.slack_messages (review_id)
     select id from fourfold.reviews v
     where status = 'open' and ${FOR_STAFF}
       and not exists (select from fourfold.slack_messages where review_id = v.id)
     order by id on conflict do nothing`,
  );
}

export async function claimNext(db: Queryable): Promise<Claim | undefined> {
  const [claim] = await db.query<Claim>(
    `with next as (
       select m.review_id, v.status || ':' || v.escalations as state
       from fourfold.slack_messages m join fourfold.reviews v on v.id = m.review_id
       where m.due_at <= now() and m.shown is distinct from v.status || ':' || v.escalations
       order by m.attempts > 0, v.priority desc, v.id limit 1 for update of m skip locked)
     update fourfold.slack_messages m set due_at = now() + make_interval(secs => $1), attempts = attempts + 1
     from next where m.review_id = next.review_id
     returning m.review_id as "reviewId", attempts, state,
               case when ts is not null then json_build_object('channel', channel, 'ts', ts) end as posted`,
    [CLAIM_SECONDS],
  );
  return claim;
}

export async function markShown(db: Queryable, { reviewId, state }: Claim, { channel, ts }: Place): Promise<void> {
  await db.query(
    `update fourfold.slack_messages set channel = $2, ts = $3, shown = $4, attempts = 0, due_at = now()
     where review_id = $1`,
    [reviewId, channel, ts, state],
  );
}

export async function postpone(db: Queryable, { reviewId }: Claim, seconds: number): Promise<void> {
  const sql = "update fourfold.slack_messages set due_at = now() + make_interval(secs => $2) where review_id = $1";
  await db.query(sql, [reviewId, seconds]);
}

export async function forget(db: Queryable, { reviewId }: Claim): Promise<void> {
  await db.query("delete from fourfold.slack_messages where review_id = $1", [reviewId]);
}

export async function undelivered(db: Queryable): Promise<number> {
  const sql = "select count(*) as count from fourfold.slack_messages where attempts > 1";
  return (await db.query<{ count: number }>(sql))[0]?.count ?? 0;
}

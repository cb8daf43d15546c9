import { PRIORITIES, type Priority } from "../../core/review.js";
import type { Queryable } from "../../store/database.js";
import { FOR_STAFF } from "../../store/reviews.js";

/** What waits, in the whole fleet. */
export interface Backlog {
  /** Those between two attempts included, and dead letters not. */
  queued: number;
  oldestQueuedSeconds: number;
  deadLetters: number;
  /** Runs whose process has gone silent. */
  abandoned: number;
  openReviews: { priority: Priority; count: number }[];
}

export async function backlog(db: Queryable): Promise<Backlog> {
  const [runs] = await db.query<Omit<Backlog, "openReviews">>(
    `select count(*) filter (where queued) as queued,
            coalesce(extract(epoch from now() - min(l.at) filter (where queued)), 0)::float8 as "oldestQueuedSeconds",
            count(*) filter (where l.type = 'run.parked') as "deadLetters",
            count(*) filter (where r.status = 'running' and (r.lease_token is null or r.lease_until < now())) as abandoned
     from fourfold.runs r join fourfold.audit_log l on l.run_id = r.id and l.seq = r.seq,
          lateral (select r.status = 'queued' and l.type <> 'run.parked' as queued) as run
     where r.status in ('queued', 'running')`,
  );
  const reviews = await db.query<{ priority: number; count: number }>(
    `select priority, count(*) as count from fourfold.reviews
     where status = 'open' and ${FOR_STAFF} group by priority`,
  );
  const openReviews = PRIORITIES.map((priority, rank) => ({
    priority,
    count: reviews.find((row) => row.priority === rank)?.count ?? 0,
  }));
  return { queued: 0, oldestQueuedSeconds: 0, deadLetters: 0, abandoned: 0, ...runs, openReviews };
}

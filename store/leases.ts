import type { Queryable } from "./database.js";

/**
 * Extends the leases that are still this process's, and says of each whether a cancel has been asked for. It locks
 * rows in the order that a group of commits does, so the two cannot deadlock.
 */
export function renewLeases(
  db: Queryable,
  leases: { runId: string; token: string }[],
  leaseMs: number,
): Promise<{ token: string; cancelRequested: boolean }[]> {
  return db.query(
    `update fourfold.runs set lease_until = now() + $3 * interval '1 millisecond'
     where id in (select id from fourfold.runs where id = any($1::text[]) order by id for no key update)
       and lease_token = any($2::text[])
     returning lease_token as token, cancel_requested as "cancelRequested"`,
    [leases.map(({ runId }) => runId), leases.map(({ token }) => token), leaseMs],
  );
}

/** Marks a run that has not ended. Whoever holds it, now or later, sees the mark. */
export async function requestCancel(db: Queryable, runId: string): Promise<void> {
  await db.query(
    "update fourfold.runs set cancel_requested = true where (id = $1 or parent_id = $1) and ended_at is null",
    [runId],
  );
}

/** Marks a compound run that waits for its parts, so that it is taken up even if whoever ends the last of them dies. */
export async function awaitParts(tx: Queryable, runId: string): Promise<void> {
  await tx.query("update fourfold.runs set awaits_parts = true where id = $1", [runId]);
}

export async function isCancelRequested(db: Queryable, runId: string): Promise<boolean> {
  return (await db.query("select from fourfold.runs where id = $1 and cancel_requested", [runId])).length > 0;
}

/**
 * Runs that need a driver and have none: those whose lease has lapsed, and compound ones whose parts have all ended.
 * A part is left to its compound run while that is queued or running.
 */
export async function lapsedRuns(db: Queryable): Promise<string[]> {
  const rows = await db.query<{ id: string }>(
    `select id from fourfold.runs r
     where status = 'running' and (lease_token is null or lease_until < now())
       and not exists (select from fourfold.runs where id = r.parent_id and status in ('queued', 'running'))
     union all
     select id from fourfold.runs r
     where awaits_parts and ended_at is null and status not in ('queued', 'running')
       and not exists (select from fourfold.reviews where run_id = r.id and status = 'open')
       and (select bool_and(ended_at is not null) from fourfold.runs where parent_id = r.id)
     order by id`,
  );
  return rows.map(({ id }) => id);
}

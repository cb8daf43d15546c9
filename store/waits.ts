// Sleeps, waits for messages, and the messages. A run that waits has an open row of the kind "wait" among the reviews,
// which falls due when the first of its waits is over. Whatever takes up an expired review thus takes up the run.
import { cleanJson, fingerprint } from "../core/json.js";
import type { WaitEnding, WaitTerms } from "../core/wait.js";
import type { Queryable } from "./database.js";

/** For how many days a message is kept for a run that has yet to wait for it, and a repeat of it is known. @limit Workflows */
export const MESSAGE_DAYS = 30;

export interface Message {
  topic: string;
  key: string;
  /** The same for a repeat. */
  fingerprint: string;
  /** A repeat is sure to be one, since its publisher named it so. Otherwise it only says the same. */
  isNamed: boolean;
  /** Those that it may wake, unless that is all, and all that the publisher's config has on its topic. */
  listeners?: string[];
  known: string[];
  content: Required<Pick<WaitEnding, "message" | "by">> & Pick<WaitEnding, "runId">;
}

/** SQL: a row of `payloads` tells how a wait ended. */
export const WOKEN = `starts_with(body, '{"type":"observed","key":"ended:')`;

const KEPT_SINCE = `now() - interval '${MESSAGE_DAYS} days'`;

/** Begins the wait if it is new, and gives its end if that has come. */
export async function lookAtWait(
  tx: Queryable,
  runId: string,
  step: string,
  { ms, message }: WaitTerms,
): Promise<WaitEnding | undefined> {
  const address = message && (await lockAddress(tx, message));
  await tx.query(
    `insert into fourfold.waits (run_id, step, due_at, address, listener)
     values ($1, $2, now() + $3::float8 * interval '1 millisecond', $4, $5) 
     on conflict (run_id, step) do update set listener = excluded.listener`,
    [runId, step, ms ?? null, address ?? null, message?.listener ?? null],
  );
  if (message) await tx.query(TAKE_EARLY_MESSAGE, [runId, step]);
  const [wait] = await tx.query<{ message: string | null; isDue: boolean | null }>(
    `select message, due_at <= now() as "isDue" from fourfold.waits where run_id = $1 and step = $2`,
    [runId, step],
  );
  if (wait?.message) return JSON.parse(wait.message);
  if (!wait?.isDue) return undefined;
  // A publisher that began before the time-out, and has waited for the lock, must leave its message for another run.
  await tx.query("update fourfold.waits set address = null where run_id = $1 and step = $2", [runId, step]);
  return {};
}

const TAKE_EARLY_MESSAGE = `
  with early as (
    select m.* from fourfold.waits w join fourfold.messages m using (address)
    where w.run_id = $1 and w.step = $2 and w.message is null and m.message is not null
      and coalesce(w.listener = any(m.listeners), true) and published_at > ${KEPT_SINCE} and coalesce(published_at <= due_at, true)
      and not exists (select from fourfold.waits where run_id = $1 and address = m.address and fingerprint = m.fingerprint)
    order by published_at limit 1
  ), taken as (
    update fourfold.messages m set message = null, principal_id = null, run_id = null from early
    where (m.address, m.fingerprint) = (early.address, early.fingerprint)
  )
  update fourfold.waits w set message = early.message, fingerprint = early.fingerprint from early
  where w.run_id = $1 and w.step = $2`;

/**
 * Gives a message to each run that waits for it, or else keeps it for the first that will. A run takes the same message
 * once, and a repeat is never kept: it would wake a later run for what happened to an earlier one.
 */
export async function deliverMessage(tx: Queryable, message: Message): Promise<string[]> {
  const address = await lockAddress(tx, message);
  await tx.query(
    `delete from fourfold.messages where (address, fingerprint) in (
       select address, fingerprint from fourfold.messages where published_at <= ${KEPT_SINCE} for update skip locked)`,
  );
  const known = "select from fourfold.messages where address = $1 and fingerprint = $2";
  if (message.isNamed && (await tx.query(known, [address, message.fingerprint])).length > 0) return [];

  const values = [address, message.fingerprint, message.listeners ?? null, cleanJson(message.content)];
  const woken = await tx.query<{ id: string }>(
    `update fourfold.waits set message = $4, fingerprint = $2 where (run_id, step) in (
       select distinct on (run_id) run_id, step from fourfold.waits w
       where address = $1 and message is null and coalesce(due_at > now(), true) and coalesce(listener = any($3::text[]), $3 is null)
         and not exists (select from fourfold.waits where run_id = w.run_id and address = $1 and fingerprint = $2)
       order by run_id, step)
     returning run_id as id`,
    values,
  );
  const runIds = woken.map(({ id }) => id).sort();
  // A deploy has changed who may wake these, or with what. They are taken up, to look for the message under today's terms.
  const outdated = await tx.query<{ id: string }>(
    "select run_id as id from fourfold.waits where address = $1 and message is null and listener <> all($2::text[])",
    [address, message.known],
  );
  const { by, runId = null } = message.content;
  await tx.query(
    `insert into fourfold.messages (address, fingerprint, listeners, message, principal_id, run_id)
     values ($1, $2, $3, $4, $5, $6) on conflict do nothing`,
    runIds.length > 0 && outdated.length === 0
      ? [address, message.fingerprint, null, null, null, null]
      : [...values, by.id, runId],
  );
  await tx.query(
    "update fourfold.reviews set expires_at = now() where run_id = any($1::text[]) and kind = 'wait' and status = 'open'",
    [[...runIds, ...outdated.map(({ id }) => id)]],
  );
  return runIds;
}

/**
 * Sets when a run that has just begun to wait falls due. The lock makes a message that comes at this moment either be
 * seen here, or see the open row.
 */
export async function scheduleWaking(tx: Queryable, runId: string, reviewId: string, steps: string[]): Promise<void> {
  await tx.query(
    `with open as (select * from fourfold.waits where run_id = $1 and step = any($3::text[]) for update)
     update fourfold.reviews set expires_at = case
       when (select cancel_requested from fourfold.runs where id = $1) then now()
       else (select min(case when message is null then due_at else now() end) from open) end
     where id = $2`,
    [runId, reviewId, steps],
  );
}

export async function dropWaits(tx: Queryable, runId: string): Promise<void> {
  await tx.query("delete from fourfold.waits where run_id = $1", [runId]);
}

async function lockAddress(tx: Queryable, { topic, key }: { topic: string; key: string }): Promise<string> {
  const address = fingerprint([topic, key]);
  await tx.query("select pg_advisory_xact_lock(hashtextextended('fourfold.message:' || $1, 0))", [address]);
  return address;
}

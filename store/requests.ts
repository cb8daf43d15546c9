import type { Queryable } from "./database.js";

/** A request that came with no idempotency key. */
export interface StoredRequest {
  id: string;
  runId: string;
  holder: string | null;
  /** How long ago its holder last gave a sign of life. */
  silentMs: number;
  answered: boolean;
}

/** One client's wait for the reply to a request. */
export interface Hold {
  id: string;
  runId: string;
  holder: string;
}

/** How long a repeat joins a request whose reply was lost. OpenAI's clients repeat one after ten minutes. @limit HTTP */
const UNANSWERED_SECONDS = 15 * 60;
/** How long a repeated chat joins a run that has replied. LangChain pauses for up to 64 seconds. @limit HTTP */
const ANSWERED_SECONDS = 2 * 60;
const UNANSWERED_UNTIL = `now() + interval '${UNANSWERED_SECONDS} seconds'`;
const ANSWERED_UNTIL = `now() + interval '${ANSWERED_SECONDS} seconds'`;

/** False if the id is taken. */
export async function insertRequest(db: Queryable, fingerprint: string, { id, runId, holder }: Hold): Promise<boolean> {
  const inserted = await db.query(
    `insert into fourfold.requests as r (id, fingerprint, run_id, holder, expires_at)
     values ($1, $2, $3, $4, ${UNANSWERED_UNTIL})
     on conflict (id) do update
     set run_id = $3, holder = $4, renewed_at = now(), answered = false, expires_at = excluded.expires_at
     where r.expires_at < now() returning id`,
    [id, fingerprint, runId, holder],
    { prepare: true },
  );
  return inserted.length > 0;
}

/** Newest first: run ids rise with time. */
export function findRequests(db: Queryable, fingerprint: string): Promise<StoredRequest[]> {
  return db.query(
    `select id, run_id as "runId", holder, answered, extract(epoch from now() - renewed_at)::float8 * 1000 as "silentMs"
     from fourfold.requests where fingerprint = $1 and expires_at >= now() order by run_id desc`,
    [fingerprint],
  );
}

/** False if the request is no longer as it was read. */
export async function takeRequest(db: Queryable, read: StoredRequest, holder: string): Promise<boolean> {
  const taken = await db.query(
    `update fourfold.requests set holder = $4, renewed_at = now(), answered = false, expires_at = ${UNANSWERED_UNTIL}
     where id = $1 and run_id = $2 and holder is not distinct from $3 returning id`,
    [read.id, read.runId, read.holder, holder],
  );
  return taken.length > 0;
}

export async function renewRequests(db: Queryable, holders: string[]): Promise<void> {
  await db.query(
    `update fourfold.requests set renewed_at = now(), expires_at = ${UNANSWERED_UNTIL}
     where id in (select id from fourfold.requests where holder = any($1::text[]) for update skip locked)`,
    [holders],
  );
}

export async function releaseRequest(db: Queryable, { id, holder }: Hold): Promise<void> {
  await db.query("update fourfold.requests set holder = null where id = $1 and holder = $2", [id, holder]);
}

export async function releaseRequestsOf(db: Queryable, runId: string): Promise<void> {
  await db.query("update fourfold.requests set holder = null where run_id = $1", [runId]);
}

export async function markAnswered(db: Queryable, { id, holder }: Hold): Promise<void> {
  await db.query(
    `update fourfold.requests set holder = null, answered = true, expires_at = ${ANSWERED_UNTIL}
     where id = $1 and holder = $2`,
    [id, holder],
  );
}

export async function deleteRequest(
  db: Queryable,
  read: Pick<StoredRequest, "id" | "runId" | "holder">,
): Promise<void> {
  await db.query(
    "delete from fourfold.requests where id = $1 and run_id = $2 and holder is not distinct from $3",
    [read.id, read.runId, read.holder],
    { prepare: true },
  );
}

/** Deletes what has expired, and what is kept about these runs. */
export async function forgetRequests(db: Queryable, runIds: string[] = []): Promise<void> {
  await db.query(
    `with calls as (delete from fourfold.mcp_calls where expires_at < now() or run_id = any($1::text[]))
     delete from fourfold.requests where expires_at < now() or run_id = any($1::text[])`,
    [runIds],
  );
}

/** Notes an MCP call, with its run once that is known, and says whether its caller has cancelled it. */
export async function recordMcpCall(db: Queryable, id: string, runId?: string): Promise<boolean> {
  const [row] = await db.query<{ cancelled: boolean }>(
    "insert into fourfold.mcp_calls (id, run_id) values ($1, $2) on conflict (id) do update set run_id = $2 returning cancelled",
    [id, runId ?? null],
  );
  return row?.cancelled ?? false;
}

/** Gives the call's run, if it has one by now. */
export async function cancelMcpCall(db: Queryable, id: string): Promise<string | undefined> {
  const [row] = await db.query<{ runId: string | null }>(
    `insert into fourfold.mcp_calls (id, cancelled) values ($1, true)
     on conflict (id) do update set cancelled = true returning run_id as "runId"`,
    [id],
  );
  return row?.runId ?? undefined;
}

/** Leaves a client's answer for the server that waits for it. The id is a hash of the question and the answer. */
export async function leaveMcpAnswer(db: Queryable, id: string): Promise<void> {
  await db.query("insert into fourfold.mcp_calls (id) values ($1) on conflict do nothing", [id]);
}

/** Gives whichever of these answers has been left. */
export async function takeMcpAnswer(db: Queryable, ids: string[]): Promise<string | undefined> {
  const sql = "delete from fourfold.mcp_calls where id = any($1::text[]) returning id";
  return (await db.query<{ id: string }>(sql, [ids]))[0]?.id;
}

/** After this, a cancellation comes too late. Says whether one came before. */
export async function endMcpCall(db: Queryable, id: string): Promise<boolean> {
  const sql = "delete from fourfold.mcp_calls where id = $1 returning cancelled";
  return (await db.query<{ cancelled: boolean }>(sql, [id]))[0]?.cancelled ?? false;
}

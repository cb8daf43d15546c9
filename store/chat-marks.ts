import type { Queryable } from "./database.js";

/** A run of the chat route, and how its request was sent. */
export interface ChatRun {
  runId: string;
  streamed: boolean;
  /** A hash of the system messages. */
  frame: string;
}

export async function markChat(db: Queryable, marks: string[], { runId, streamed, frame }: ChatRun): Promise<void> {
  await db.query(
    `insert into fourfold.chat_marks (mark, run_id, streamed, frame)
     select unnest($1::text[]), $2, $3, $4 on conflict do nothing`,
    [marks, runId, streamed, frame],
  );
}

/** The newest run with this mark: run ids rise with time. */
export async function findChat(db: Queryable, mark: string): Promise<ChatRun | undefined> {
  const sql = `select run_id as "runId", streamed, frame from fourfold.chat_marks where mark = $1 order by run_id desc limit 1`;
  return (await db.query<ChatRun>(sql, [mark]))[0];
}

/** The newest run of the last two minutes that has this mark, and was sent the other way under other system messages. */
export async function findTwin(db: Queryable, mark: string, { streamed, frame }: ChatRun): Promise<string | undefined> {
  const [twin] = await db.query<{ runId: string }>(
    `select run_id as "runId" from fourfold.chat_marks
     where mark = $1 and streamed <> $2 and frame <> $3 and created_at > now() - interval '2 minutes'
     order by run_id desc limit 1`,
    [mark, streamed, frame],
  );
  return twin?.runId;
}

export async function forgetChats(db: Queryable, runIds: string[]): Promise<void> {
  await db.query("delete from fourfold.chat_marks where run_id = any($1::text[])", [runIds]);
}

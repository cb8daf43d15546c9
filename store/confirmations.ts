import { cleanText } from "../core/json.js";
import type { Review } from "../core/review.js";
import type { Question } from "../core/wait.js";
import type { Queryable } from "./database.js";
import { FOR_STAFF } from "./reviews.js";

export interface ConfirmationRow {
  id: string;
  runId: string;
  kind: "confirmation" | "question";
  status: Review["status"];
  /** A run that asks outside any conversation begins one under its own id. */
  conversationId: string;
}

const CONFIRMATIONS = `
  select v.id, v.run_id as "runId", v.kind, v.status, coalesce(r.conversation_id, r.parent_id, r.id) as "conversationId"
  from fourfold.reviews v join fourfold.runs r on r.id = v.run_id
  where v.kind in ('confirmation', 'question') and r.principal_id = $1`;

/** It finds the question of an `ask` step too. Another principal's is as good as missing, to an admin too. */
export async function findConfirmation(
  db: Queryable,
  principalId: string,
  id: string,
): Promise<ConfirmationRow | undefined> {
  return (await db.query<ConfirmationRow>(`${CONFIRMATIONS} and v.id = $2`, [principalId, id]))[0];
}

/**
 * Those that a new action withdraws. A compound run's parts are answered through its own. A run that has slept or waited
 * is well under way, and its requester may not have seen its question.
 */
export function openConfirmations(
  db: Queryable,
  principalId: string,
  conversationId: string,
): Promise<ConfirmationRow[]> {
  return db.query(
    `${CONFIRMATIONS} and v.kind = 'confirmation' and v.status = 'open' and r.parent_id is null and coalesce(r.conversation_id, r.id) = $2
       and not exists (select from fourfold.reviews where run_id = r.id and kind = 'wait') order by v.id`,
    [principalId, conversationId],
  );
}

/** The questions of `ask` steps that are open in the conversation and were put before this turn began, the latest first. */
export async function openQuestions(
  db: Queryable,
  principalId: string,
  conversationId: string,
  before: Date,
): Promise<{ runId: string; question: Question }[]> {
  const rows = await db.query<{ id: string; runId: string; body: string }>(
    `select v.id, v.run_id as "runId", p.body from fourfold.runs r
     join fourfold.reviews v on v.run_id = r.id and v.kind = 'question' and v.status = 'open'
     join fourfold.payloads p on p.run_id = r.id and p.seq = v.seq join fourfold.audit_log l on l.run_id = r.id and l.seq = v.seq
     where r.principal_id = $1 and r.status = 'needs_input' and r.ended_at is null
       and coalesce(r.conversation_id, r.parent_id, r.id) = $2 and l.at <= $3
     order by v.id desc limit 100`,
    [cleanText(principalId), cleanText(conversationId), before.toISOString()],
  );
  return rows.map(({ id, runId, body }) => ({ runId, question: { id, ...JSON.parse(body).review.question } }));
}

/** What a run waits for that no reviewer sees, and the same for its parts, which come first. */
export function unstaffedWaits(db: Queryable, runId: string): Promise<{ id: string; runId: string }[]> {
  return db.query(
    `select v.id, v.run_id as "runId" from fourfold.reviews v join fourfold.runs r on r.id = v.run_id
     where not v.${FOR_STAFF} and v.status = 'open' and (r.id = $1 or r.parent_id = $1) order by r.id desc`,
    [runId],
  );
}

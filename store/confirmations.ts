import type { Review } from "../core/review.js";
import type { Queryable } from "./database.js";

export interface ConfirmationRow {
  id: string;
  runId: string;
  status: Review["status"];
  /** A run that asks outside any conversation begins one under its own id. */
  conversationId: string;
}

const CONFIRMATIONS = `
  select v.id, v.run_id as "runId", v.status, coalesce(r.conversation_id, r.parent_id, r.id) as "conversationId"
  from fourfold.reviews v join fourfold.runs r on r.id = v.run_id
  where v.kind = 'confirmation' and r.principal_id = $1`;

/** Another principal's confirmation is as good as missing, to an admin too. */
export async function findConfirmation(
  db: Queryable,
  principalId: string,
  id: string,
): Promise<ConfirmationRow | undefined> {
  return (await db.query<ConfirmationRow>(`${CONFIRMATIONS} and v.id = $2`, [principalId, id]))[0];
}

/** Those of a compound run's parts are answered through its own. */
export function openConfirmations(
  db: Queryable,
  principalId: string,
  conversationId: string,
): Promise<ConfirmationRow[]> {
  return db.query(
    `${CONFIRMATIONS} and v.status = 'open' and r.parent_id is null and coalesce(r.conversation_id, r.id) = $2 order by v.id`,
    [principalId, conversationId],
  );
}

/** A run's open confirmation, and those of its parts, which come first. */
export function confirmationsOfRun(db: Queryable, runId: string): Promise<{ id: string; runId: string }[]> {
  return db.query(
    `select v.id, v.run_id as "runId" from fourfold.reviews v join fourfold.runs r on r.id = v.run_id
     where v.kind = 'confirmation' and v.status = 'open' and (r.id = $1 or r.parent_id = $1) order by r.id desc`,
    [runId],
  );
}

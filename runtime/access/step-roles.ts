// A step's `review.roles` holds wherever a reviewer meets that step again.

import type { ReviewRequest } from "../../core/review.js";
import type { Task } from "../../core/task.js";
import { callingRunOf } from "../../core/undo.js";
import type { Queryable } from "../../store/database.js";

/** These show the steps that were taken, and deciding them may undo those. */
const FOLLOW_UPS: ReviewRequest["kind"][] = ["unknown_outcome", "still_in_effect", "definition_changed"];

/**
 * The `review.roles` of each step that a run has come to, in its parts, or in the run that it undoes or whose
 * late outcome it records. They are read from the log, since the definition may have changed or gone.
 */
export async function stepRolesOf(db: Queryable, runId: string): Promise<string[][]> {
  const rows = await db.query<{ roles: string[] }>(
    `select distinct body::jsonb -> 'reviewRoles' as roles
     from fourfold.audit_log join fourfold.payloads using (run_id, seq)
     where run_id = any(array(select id from fourfold.runs where id in ($1, $2) or parent_id = $2))
       and type in ('call.started', 'step.stopped') and body::jsonb ? 'reviewRoles' order by 1`,
    [runId, callingRunOf(runId)],
  );
  return rows.map(({ roles }) => roles);
}

/** The run's log must be committed. */
export async function withStepRoles(
  db: Queryable,
  runId: string,
  { late }: Task,
  review: ReviewRequest,
): Promise<ReviewRequest> {
  const stepRoles = late || FOLLOW_UPS.includes(review.kind) ? await stepRolesOf(db, runId) : [];
  return stepRoles.length === 0 ? review : { ...review, roles: review.roles ?? stepRoles[0], stepRoles };
}

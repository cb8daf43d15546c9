import { z } from "zod";
import { type Page, pageOf } from "../../core/page.js";
import type { Queryable } from "../../store/database.js";

export const deadLetterSchema = z.object({
  runId: z.string(),
  principalId: z.string().nullable(),
  workflow: z.string().nullable(),
  parkedAt: z.string(),
  attempts: z.int(),
  error: z.object({ code: z.string(), message: z.string() }).describe("Why the last attempt failed."),
});
export type DeadLetter = z.infer<typeof deadLetterSchema>;

/**
 * A dead letter is a queued run whose log ends in `run.parked`. It has no job, so nothing ages it out. A stream of its
 * events stays open, while `ask` and `execute` with its idempotency key throw `dead_letter`.
 */
const PARKED = `
  fourfold.runs r join fourfold.audit_log l on l.run_id = r.id and l.seq = r.seq
  join fourfold.payloads p on p.run_id = r.id and p.seq = r.seq
  where r.status = 'queued' and l.type = 'run.parked'`;

export async function isDeadLetter(db: Queryable, runId: string): Promise<boolean> {
  return (await db.query(`select from ${PARKED} and r.id = $1`, [runId])).length > 0;
}

/** Oldest run first. */
export async function listDeadLetters(
  db: Queryable,
  { limit, cursor = "" }: { limit: number; cursor?: string },
): Promise<Page<DeadLetter>> {
  const rows = await db.query<Pick<DeadLetter, "runId" | "principalId" | "workflow"> & { at: Date; body: string }>(
    `select r.id as "runId", r.principal_id as "principalId", r.workflow, l.at, p.body
     from ${PARKED} and r.id > $1 order by r.id limit $2`,
    [cursor, limit + 1],
  );
  const letters = rows.map(({ at, body, ...run }) => {
    const { attempts, error } = JSON.parse(body);
    return { ...run, parkedAt: at.toISOString(), attempts, error };
  });
  return pageOf(letters, limit, ({ runId }) => runId);
}

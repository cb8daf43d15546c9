import { z } from "zod";
import { type Page, pageOf } from "../core/page.js";
import type { Queryable } from "./database.js";

export const staleAnswerSchema = z.object({
  runId: z.string(),
  request: z.string().nullable(),
  answeredAt: z.string(),
  sources: z.array(
    z.object({
      documentId: z.string(),
      citedVersion: z.int(),
      currentVersion: z.int(),
      change: z.enum(["changed", "removed"]),
    }),
  ),
});
export type StaleAnswer = z.infer<typeof staleAnswerSchema>;

/** Past answers, newest first, that cite a document which has since been changed or removed. */
export async function listStaleAnswers(
  db: Queryable,
  { principalId, limit, cursor }: { principalId?: string; limit: number; cursor?: string },
): Promise<Page<StaleAnswer>> {
  const rows = await db.query<Pick<StaleAnswer, "runId" | "sources"> & { started: string | null; endedAt: Date }>(
    `select r.id as "runId", r.ended_at as "endedAt", stale.sources,
            (select body from fourfold.payloads where run_id = r.id and seq = 1) as started
     from fourfold.runs r, lateral (
       select jsonb_agg(distinct jsonb_build_object(
                'documentId', d.id, 'citedVersion', c.version, 'currentVersion', d.version,
                'change', case when d.removed then 'removed' else 'changed' end)) as sources
       from jsonb_to_recordset(r.cited) as c ("documentId" text, version integer)
       join fourfold.documents d on d.id = c."documentId" collate "C" and (d.removed or d.version <> c.version)
     ) stale
     where r.cited is not null and r.parent_id is null and stale.sources is not null
       and ($1::text is null or r.principal_id = $1) and ($2::text is null or r.id < $2)
     order by r.id desc limit $3`,
    [principalId ?? null, cursor ?? null, limit + 1],
  );
  const answers = rows.map(({ runId, started, endedAt, sources }) => ({
    runId,
    request: started && JSON.parse(started).task.request,
    answeredAt: endedAt.toISOString(),
    sources,
  }));
  return pageOf(answers, limit, (last) => last.runId);
}

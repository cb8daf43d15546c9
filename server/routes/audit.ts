import { z } from "zod";
import { pageOf, pageOptionsSchema } from "../../core/page.js";
import { isAdmin } from "../../core/principal.js";
import { defineRoute, type HttpRoute } from "../route.js";
import { eventSchema, pageSchema } from "../schemas.js";

const logFilterSchema = z.strictObject({
  limit: pageOptionsSchema.shape.limit,
  cursor: z
    .string()
    .regex(/^[^:]{1,100}:\d{1,9}$/, "must be the `next` of the page before")
    .optional(),
  runId: z.string().max(100).optional(),
  type: z.string().max(100).optional().describe('Such as "review.closed".'),
});

const reportSchema = z.object({
  ok: z.boolean(),
  problems: z.array(
    z.object({ message: z.string(), runId: z.string().optional(), seq: z.int().optional(), seal: z.int().optional() }),
  ),
  runs: z.int(),
  events: z.int(),
  seals: z.int(),
});

export const auditRoutes: HttpRoute[] = [
  defineRoute({
    method: "GET",
    path: "/v1/audit",
    name: "readAudit",
    summary: "Read the log of your runs, oldest run first. An admin reads the whole log.",
    access: "caller",
    query: logFilterSchema,
    response: pageSchema(eventSchema),
    async handle({ services, principal, query: { limit, cursor = ":0", runId = null, type = null } }) {
      const rows = await services.db.query<{ runId: string; seq: number; type: string; at: Date; body: string | null }>(
        `select run_id as "runId", seq, type, at, body
         from fourfold.audit_log left join fourfold.payloads using (run_id, seq)
         where (run_id, seq) > ($1, $2::integer) and ($3::text is null or run_id = $3)
           and ($4::text is null or type = $4)
           and ($5::text is null or run_id in (select id from fourfold.runs where principal_id = $5))
         order by run_id, seq limit $6`,
        [...cursor.split(":"), runId, type, isAdmin(principal) ? null : principal.id, limit + 1],
      );
      const events = rows.map(({ type, at, body, ...place }) => ({
        ...{ ...place, at: at.toISOString() },
        ...(body === null ? { type: "erased", was: type } : JSON.parse(body)),
      }));
      return pageOf(events, limit, (last) => `${last.runId}:${last.seq}`);
    },
  }),
  defineRoute({
    method: "POST",
    path: "/v1/audit/verify",
    name: "verifyAudit",
    summary: "Check every hash, signature and seal.",
    access: "admin",
    response: reportSchema,
    handle: ({ app }) => app.verifyAudit(),
  }),
];

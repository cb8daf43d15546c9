import { z } from "zod";
import { pageOptionsSchema } from "../../core/page.js";
import { readLog } from "../../runtime/audit/audit.js";
import { erase, erasureSubjectSchema } from "../../runtime/audit/erase.js";
import { erasureSchema } from "../../runtime/audit/purge.js";
import { auditHeadSchema } from "../../store/audit/head.js";
import { receiptSchema } from "../../store/audit/receipt.js";
import { auditReportSchema } from "../../store/audit/report.js";
import { defineRoute, type HttpRoute } from "../route.js";
import { eventSchema, pageSchema } from "../schemas.js";

const logFilterSchema = z.strictObject({
  limit: pageOptionsSchema.shape.limit,
  cursor: z
    .string()
    .regex(/^[^:]{1,100}:\d{1,9}$/, "must be the `next` of the page before")
    .optional()
    .describe("The `next` of the page before."),
  runId: z.string().max(100).optional().describe("Only the events of this run."),
  type: z.string().max(100).optional().describe('Such as "review.closed".'),
});

export const auditRoutes: HttpRoute[] = [
  defineRoute({
    method: "GET",
    path: "/v1/audit",
    name: "readAudit",
    summary: "Read the log of your runs, oldest run first. An admin reads the whole log.",
    access: "caller",
    query: logFilterSchema,
    response: pageSchema<{ runId: string; type: string }>(eventSchema),
    handle: ({ services, principal, query }) => readLog(services, principal, query),
  }),
  defineRoute({
    method: "POST",
    path: "/v1/audit/verify",
    name: "verifyAudit",
    summary: "Check every hash, signature and seal.",
    access: "admin",
    response: auditReportSchema,
    handle: ({ app }) => app.verifyAudit(),
  }),
  defineRoute({
    method: "GET",
    path: "/v1/audit/head",
    name: "getAuditHead",
    summary: "Get where the log ends now, signed, to keep somewhere else.",
    access: "admin",
    response: auditHeadSchema,
    handle: ({ app }) => app.auditHead(),
  }),
  defineRoute({
    method: "GET",
    path: "/v1/audit/key",
    name: "getAuditKey",
    summary: "Get the public key with which receipts are checked.",
    access: "caller",
    response: z.object({ id: z.string(), pem: z.string() }),
    handle: ({ services: { key } }) => ({ id: key.id, pem: key.pem }),
  }),
  defineRoute({
    method: "GET",
    path: "/v1/runs/:runId/verification",
    name: "verifyRun",
    summary: "Check the hashes, signatures and seal of one run and its parts.",
    access: "caller",
    response: auditReportSchema,
    handle: ({ app, params, principal }) => app.verifyAudit({ runId: params.runId, principal }),
  }),
  defineRoute({
    method: "GET",
    path: "/v1/runs/:runId/receipt",
    name: "getReceipt",
    summary: "Get a run's signed receipt, which can be checked without this server.",
    access: "caller",
    response: receiptSchema,
    handle: ({ app, params, principal }) => app.receipt(params.runId, { principal }),
  }),
  defineRoute({
    method: "POST",
    path: "/v1/erasures",
    name: "erase",
    summary: "Erase for good the content of a principal, a run or a document, or of the runs past a retention period.",
    access: "admin",
    body: erasureSubjectSchema,
    example: { olderThanDays: 365 },
    response: erasureSchema,
    handle: ({ services, body }) => services.work.run(() => erase(services, body)),
  }),
];

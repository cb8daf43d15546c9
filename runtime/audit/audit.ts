import { z } from "zod";
import { FourfoldError, validate } from "../../core/errors.js";
import { isAdmin } from "../../core/principal.js";
import { type AuditHead, exportHead } from "../../store/audit/head.js";
import { issueReceipt } from "../../store/audit/issue-receipt.js";
import type { Receipt } from "../../store/audit/receipt.js";
import { type AuditReport, verifyAudit as verifyLog } from "../../store/audit/verify.js";
import { type CallerOptions, withCaller } from "../api/caller.js";
import { run } from "../api/runs.js";
import type { Services } from "../services.js";

export interface VerifyAuditOptions extends CallerOptions {
  /** Check only this run and its parts, which its own principal may do too. */
  runId?: string;
  /** What `auditHead` gave earlier, or its JSON text. The log must still hold all that it held then. */
  head?: AuditHead | string;
}

const verifySchema = withCaller({
  runId: z.string().optional(),
  head: z.union([z.string(), z.looseObject({}).transform((head) => JSON.stringify(head))]).optional(),
}).refine(({ runId, head }) => runId === undefined || head === undefined, "a head is checked against the whole log");

export async function verifyAudit(services: Services, options: VerifyAuditOptions = {}): Promise<AuditReport> {
  const { db, trustedKeys } = services;
  const { principal, runId, head } = validate(verifySchema, options, "options");
  if (runId !== undefined) {
    return verifyLog(db, trustedKeys, { runId: (await run(services, runId, { principal })).runId });
  }
  if (!isAdmin(principal)) throw new FourfoldError("forbidden", "Only an admin verifies the whole log. Name a run.");
  return verifyLog(db, trustedKeys, { head });
}

export async function receipt(services: Services, runId: string, options?: CallerOptions): Promise<Receipt> {
  const { db, key, trustedKeys } = services;
  return issueReceipt(db, key, trustedKeys, (await run(services, runId, options)).runId);
}

export async function auditHead({ db, key, sealer }: Services): Promise<AuditHead> {
  await sealer.seal();
  return exportHead(db, key);
}

import { z } from "zod";
import { FourfoldError, validate } from "../../core/errors.js";
import type { StoredEvent } from "../../core/events.js";
import type { Page } from "../../core/page.js";
import { isAdmin, type Principal } from "../../core/principal.js";
import { withoutPrivateNote } from "../../core/review.js";
import { type AuditHead, exportHead } from "../../store/audit/head.js";
import { issueReceipt } from "../../store/audit/issue-receipt.js";
import type { Receipt } from "../../store/audit/receipt.js";
import type { PublicKey, SigningKey } from "../../store/audit/signing-key.js";
import { type AuditReport, verifyAudit as verifyLog } from "../../store/audit/verify.js";
import type { Database } from "../../store/database.js";
import { type LogFilter, listEvents } from "../../store/events.js";
import { type AccessDeps, closedRuns } from "../access/label.js";
import { type CallerOptions, callerOf, withCaller } from "../api/caller.js";
import { run } from "../api/runs.js";
import type { Sealer } from "../sealer.js";

export interface VerifyAuditOptions extends CallerOptions {
  /** Check only this run and its parts, which its own principal may do too. */
  runId?: string;
  /** What `auditHead` gave earlier, or its JSON text. The log must still hold all that it held then. */
  head?: AuditHead | string;
}

interface AuditDeps extends AccessDeps {
  db: Database;
  key: SigningKey;
  trustedKeys: PublicKey[];
  sealer: Sealer;
}

const verifySchema = withCaller({
  runId: z.string().optional(),
  head: z.union([z.string(), z.looseObject({}).transform((head) => JSON.stringify(head))]).optional(),
}).refine(({ runId, head }) => runId === undefined || head === undefined, "a head is checked against the whole log");

export async function verifyAudit(deps: AuditDeps, options: VerifyAuditOptions = {}): Promise<AuditReport> {
  const { db, trustedKeys } = deps;
  const { principal, runId, head } = validate(verifySchema, options, "options");
  if (runId !== undefined) {
    return verifyLog(db, trustedKeys, { runId: (await run(deps, runId, { principal })).runId });
  }
  if (!isAdmin(principal)) throw new FourfoldError("forbidden", "Only an admin verifies the whole log. Name a run.");
  return verifyLog(db, trustedKeys, { head });
}

export async function receipt(deps: AuditDeps, runId: string, options?: CallerOptions): Promise<Receipt> {
  const { db, key, trustedKeys } = deps;
  return issueReceipt(db, key, trustedKeys, (await run(deps, runId, options)).runId, callerOf(options));
}

/** The log of the reader's own runs, or for an admin all of it. A page may be short, and still have a `next`. */
export async function readLog(
  deps: AccessDeps,
  reader: Principal,
  filter: Omit<LogFilter, "principalId">,
): Promise<Page<StoredEvent>> {
  const page = await listEvents(deps.db, { ...filter, principalId: isAdmin(reader) ? undefined : reader.id });
  const open = new Set(page.items.map(({ runId }) => runId));
  for await (const runId of closedRuns(deps, reader, [...open])) open.delete(runId);
  const items = page.items.filter(({ runId }) => open.has(runId)).map((event) => withoutPrivateNote(event, reader));
  return { ...page, items };
}

export async function auditHead({ db, key, sealer }: AuditDeps): Promise<AuditHead> {
  await sealer.seal();
  return exportHead(db, key);
}

import type { Queryable } from "../database.js";
import { verifyHead } from "./head.js";
import { withLostKeys } from "./lost-keys.js";
import { type Audit, type AuditProblem, type AuditReport, inScope, MAX_PROBLEMS } from "./report.js";
import type { PublicKey } from "./signing-key.js";
import { type EntryReader, verifyChains } from "./verify-chains.js";
import { verifySeals } from "./verify-seals.js";

export type { AuditProblem, AuditReport };

export interface VerifyOptions {
  /** Only this run and its parts. */
  runId?: string;
  /** The text of a head that was exported earlier. The log must still hold all that it held then. */
  head?: string;
  read?: EntryReader;
}

const NO_ENTRY = `${inScope("run_id")}
  and not exists (select from fourfold.audit_log l where l.run_id = t.run_id and l.seq = t.seq)`;
const ORPHANS: [message: string, sql: string][] = [
  [
    "The run's log is missing.",
    `select id as "runId" from fourfold.runs r
     where ${inScope("id")} and not exists (select from fourfold.audit_log where run_id = r.id)`,
  ],
  [
    "The run's seal is missing.",
    `select id as "runId", seal from fourfold.runs r where ${inScope("id")} and seal is not null
       and (ended_at is null or not exists (select from fourfold.seals where number = r.seal))`,
  ],
  ["Content has no entry in the log.", `select run_id as "runId", seq from fourfold.payloads t where ${NO_ENTRY}`],
  [
    "A row of the ledger has no entry in the log.",
    `select run_id as "runId", seq from fourfold.evidence_ledger t where ${NO_ENTRY}`,
  ],
];

/** Checks every chain, signature and seal. It reads in pages, so its memory is flat and runs may go on meanwhile. */
export async function verifyAudit(db: Queryable, keys: PublicKey[], options: VerifyOptions = {}): Promise<AuditReport> {
  const { runId, head, read } = options;
  const problems: AuditProblem[] = [];
  const report = (problem: AuditProblem): void => void (problems.length < MAX_PROBLEMS && problems.push(problem));
  const audit: Audit = { db, keys: await withLostKeys(db, keys), runId, report };

  if (head !== undefined) await verifyHead(audit, head);
  const { runs, events } = await verifyChains(audit, read);
  const seals = await verifySeals(audit);
  for (const [message, sql] of ORPHANS) {
    const places = await db.query<object>(`${sql} limit ${MAX_PROBLEMS}`, [runId ?? null]);
    for (const place of places) report({ ...place, message });
  }
  return { ok: problems.length === 0, problems, runs, events, seals };
}

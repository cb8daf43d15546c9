import type { Queryable } from "../database.js";
import { type ChainEntry, GENESIS, hashEntry, hashPayload, hashSeal, type SealedRun, TAKEOVER_TYPES } from "./chain.js";
import type { PublicKey } from "./signing-key.js";

export interface AuditProblem {
  message: string;
  runId?: string;
  seq?: number;
  seal?: number;
}

export interface AuditReport {
  ok: boolean;
  /** The first hundred. */
  problems: AuditProblem[];
  runs: number;
  events: number;
  seals: number;
}

const PAGE = 1000;
const MAX_PROBLEMS = 100;

interface Audit {
  db: Queryable;
  keys: PublicKey[];
  report(problem: AuditProblem): void;
}

/** Checks every chain, signature and seal. It reads in pages, so its memory is flat and runs may go on meanwhile. */
export async function verifyAudit(db: Queryable, keys: PublicKey[]): Promise<AuditReport> {
  const problems: AuditProblem[] = [];
  const audit: Audit = { db, keys, report: (problem) => problems.length < MAX_PROBLEMS && problems.push(problem) };
  const { runs, events } = await verifyChains(audit);
  const seals = await verifySeals(audit);
  await findOrphans(audit);
  return { ok: problems.length === 0, problems, runs, events, seals };
}

interface Signed {
  hash: string;
  keyId: string | null;
  signature: string | null;
}

interface EntryRow extends Omit<ChainEntry, "at">, Signed {
  at: Date;
  salt: string | null;
  body: string | null;
  ledgerAgrees: boolean;
  isHead: boolean | null;
}

const ENTRIES = `
  select l.run_id as "runId", l.seq, l.type, l.at, l.payload_hash as "payloadHash", l.hash, l.key_id as "keyId",
         l.signature, p.salt, p.body,
         case when e.seq is not null then array[e.evidence_id, e.kind, e.source] end as ledger,
         e.seq is null or (e.at = l.at and e.payload_hash = l.payload_hash) as "ledgerAgrees",
         r.seq = l.seq and r.head = l.hash and (r.ended_at is not null) = (l.type = 'run.ended') as "isHead"
  from (select * from fourfold.audit_log where (run_id, seq) > ($1, $2) order by run_id, seq limit ${PAGE}) l
  left join fourfold.payloads p using (run_id, seq)
  left join fourfold.evidence_ledger e using (run_id, seq)
  left join fourfold.runs r on r.id = l.run_id
  order by l.run_id, l.seq`;

async function verifyChains({ db, keys, report }: Audit): Promise<{ runs: number; events: number }> {
  const totals = { runs: 0, events: 0 };
  let last: EntryRow | undefined;
  const closeRun = (): void => {
    if (!last) return;
    const { runId, seq } = last;
    totals.runs++;
    if (last.isHead === null) report({ runId, message: "The run's row in fourfold.runs is missing." });
    else if (!last.isHead) report({ runId, seq, message: "The log does not end where the run says it does." });
    else if (!last.keyId) report({ runId, seq, message: "The last entry is not signed." });
  };
  for (;;) {
    const rows = await db.query<EntryRow>(ENTRIES, [last?.runId ?? "", last?.seq ?? -(2 ** 31)]);
    if (rows.length === 0) break;
    for (const row of rows) {
      const previous = last?.runId === row.runId ? last : undefined;
      if (!previous) closeRun();
      const message = entryProblem(row, previous, keys);
      if (message) report({ runId: row.runId, seq: row.seq, message });
      totals.events++;
      last = row;
    }
  }
  closeRun();
  return totals;
}

function entryProblem(row: EntryRow, previous: EntryRow | undefined, keys: PublicKey[]): string | undefined {
  const expected = (previous?.seq ?? 0) + 1;
  if (row.seq !== expected) return `Entry ${expected} is missing.`;
  if (hashEntry({ ...row, at: isoTime(row.at) }, previous?.hash ?? GENESIS) !== row.hash) {
    return "The entry, or its row in the ledger, was changed.";
  }
  if (!row.ledgerAgrees) return "The entry's row in the ledger was changed.";
  if (row.salt === null || row.body === null) return "The entry's content is missing, and no erasure was logged.";
  if (hashPayload(row.salt, row.body) !== row.payloadHash) return "The entry's content was changed.";
  if (TAKEOVER_TYPES.includes(row.type) && !previous?.keyId) return "The entry before this one is not signed.";
  return row.keyId || row.signature ? signatureProblem(row, keys) : undefined;
}

interface SealRow extends Signed {
  number: number;
  at: Date;
  runs: string;
  keyId: string;
}

async function verifySeals(audit: Audit): Promise<number> {
  let last: SealRow | undefined;
  for (;;) {
    const rows = await audit.db.query<SealRow>(
      `select number, at, runs, hash, key_id as "keyId", signature from fourfold.seals
       where $1::integer is null or number > $1 order by number limit 20`,
      [last?.number ?? null],
    );
    if (rows.length === 0) return last?.number ?? 0;
    for (const seal of rows) {
      const message = sealProblem(seal, last, audit.keys);
      if (message) audit.report({ seal: seal.number, message });
      else await verifySealedRuns(audit, seal);
      last = seal;
    }
  }
}

function sealProblem(seal: SealRow, previous: SealRow | undefined, keys: PublicKey[]): string | undefined {
  const expected = (previous?.number ?? 0) + 1;
  if (seal.number !== expected) return `Seal ${expected} is missing.`;
  const hash = hashSeal({ ...seal, at: isoTime(seal.at) }, previous?.hash ?? GENESIS);
  return hash === seal.hash ? signatureProblem(seal, keys) : "The seal was changed.";
}

async function verifySealedRuns({ db, report }: Audit, seal: SealRow): Promise<void> {
  const runs: SealedRun[] = JSON.parse(seal.runs);
  const strays = await db.query<{ id: string; gone: boolean }>(
    `select s.id, r.id is null as gone
     from unnest($1::text[], $2::text[]) as s (id, head) left join fourfold.runs r on r.id = s.id collate "C"
     where r.head is distinct from s.head or r.seal is distinct from $3`,
    [runs.map(([id]) => id), runs.map(([, , head]) => head), seal.number],
  );
  for (const { id, gone } of strays) {
    report({
      runId: id,
      seal: seal.number,
      message: `The run was ${gone ? "removed" : "changed"} after it was sealed.`,
    });
  }
}

const NO_ENTRY = "not exists (select from fourfold.audit_log l where l.run_id = t.run_id and l.seq = t.seq)";
const ORPHANS: [message: string, sql: string][] = [
  [
    "The run's log is missing.",
    `select id as "runId" from fourfold.runs r where not exists (select from fourfold.audit_log where run_id = r.id)`,
  ],
  [
    "The run's seal is missing.",
    `select id as "runId", seal from fourfold.runs r
     where seal is not null and not exists (select from fourfold.seals where number = r.seal)`,
  ],
  ["Content has no entry in the log.", `select run_id as "runId", seq from fourfold.payloads t where ${NO_ENTRY}`],
  [
    "A row of the ledger has no entry in the log.",
    `select run_id as "runId", seq from fourfold.evidence_ledger t where ${NO_ENTRY}`,
  ],
];

async function findOrphans({ db, report }: Audit): Promise<void> {
  for (const [message, sql] of ORPHANS) {
    for (const place of await db.query<object>(`${sql} limit ${MAX_PROBLEMS}`)) report({ ...place, message });
  }
}

function signatureProblem({ hash, keyId, signature }: Signed, keys: PublicKey[]): string | undefined {
  const key = keys.find(({ id }) => id === keyId);
  if (!key) return `It is signed with key ${keyId}, which is not trusted. If that key is yours, add it to trustedKeys.`;
  return key.verifies(hash, signature ?? "") ? undefined : "Its signature is wrong.";
}

/** A tampered time can be one that JavaScript cannot hold, such as 'infinity'. */
function isoTime(at: Date): string {
  return new Date(at).toJSON() ?? "";
}

import { GENESIS, hashSeal, isoTime, type SealedRun } from "./chain.js";
import { type Audit, inScope } from "./report.js";
import { type PublicKey, signatureProblem } from "./signing-key.js";

const PAGE = 20;

interface SealRow {
  number: number;
  at: Date;
  runs: string;
  hash: string;
  keyId: string;
  signature: string;
  /** The hash of the seal before it. */
  previous: string | null;
}

/** Checks the chain of seals, or those of one run, and that the runs which they list are as they were. */
export async function verifySeals(audit: Audit): Promise<number> {
  const { db, keys, runId = null, report } = audit;
  let count = 0;
  for (let after = Number.MIN_SAFE_INTEGER; ; ) {
    const seals = await db.query<SealRow>(
      `select number, at, runs, hash, key_id as "keyId", signature,
              (select hash from fourfold.seals where number = s.number::bigint - 1) as previous
       from fourfold.seals s
       where number > $2::bigint and ($1::text is null or number in (select seal from fourfold.runs where ${inScope("id")}))
       order by number limit ${PAGE}`,
      [runId, after],
    );
    const sound: SealRow[] = [];
    for (const seal of seals) {
      const message = sealProblem(seal, keys);
      if (seal.number > 1 && seal.previous === null) report({ seal: seal.number - 1, message: "The seal is missing." });
      else if (message) report({ seal: seal.number, message });
      else sound.push(seal);
      after = seal.number;
    }
    await verifySealedRuns(audit, sound);
    count += seals.length;
    if (seals.length < PAGE) return count;
  }
}

function sealProblem(seal: SealRow, keys: PublicKey[]): string | undefined {
  const hash = hashSeal({ ...seal, at: isoTime(seal.at) }, seal.previous ?? GENESIS);
  return hash === seal.hash ? signatureProblem(seal, keys) : "The seal, or the one before it, was changed.";
}

async function verifySealedRuns({ db, runId: scope, report }: Audit, seals: SealRow[]): Promise<void> {
  const rows = await db.query<{ id: string; head: string; seal: number }>(
    `select id, head, seal from fourfold.runs
     where ${inScope("id")} and seal = any($2::integer[]) and ended_at is not null`,
    [scope ?? null, seals.map(({ number }) => number)],
  );
  const unlisted = new Map(rows.map((row) => [row.id, row]));
  for (const { number, runs } of seals) {
    for (const [runId, , head] of JSON.parse(runs) as SealedRun[]) {
      if (scope !== undefined && !`${runId}.`.startsWith(`${scope}.`)) continue;
      const row = unlisted.get(runId);
      unlisted.delete(runId);
      if (row?.head === head && row.seal === number) continue;
      report({ runId, seal: number, message: "The run was removed or changed after it was sealed." });
    }
  }
  // A run that passes for sealed would never be sealed, and could later vanish unseen.
  for (const { id, seal } of unlisted.values()) report({ runId: id, seal, message: "The run is not in its seal." });
}

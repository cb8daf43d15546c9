import type { Database, Queryable } from "../database.js";
import { GENESIS, hashSeal, type SealedRun } from "./chain.js";
import type { SigningKey } from "./signing-key.js";

const RUNS_PER_SEAL = 500;

/**
 * Seals every run that has ended into the one signed chain, in which a missing run shows. Returns how many. A key that
 * has been withdrawn leaves them to another process.
 */
export async function sealEndedRuns(db: Database, key: SigningKey): Promise<number> {
  let total = 0;
  for (;;) {
    const sealed = await db.transaction((tx) => sealBatch(tx, key));
    total += sealed;
    if (sealed < RUNS_PER_SEAL) return total;
  }
}

/** Whoever changes the rows of ended runs takes turns. */
export async function lockEndedRuns(tx: Queryable): Promise<void> {
  await tx.query("select pg_advisory_xact_lock(hashtext('fourfold.seals'))");
}

async function sealBatch(tx: Queryable, key: SigningKey): Promise<number> {
  await lockEndedRuns(tx);
  const [last] = await tx.query<{ number: number; hash: string }>(
    "select number, hash from fourfold.seals order by number desc limit 1",
  );
  const number = (last?.number ?? 0) + 1;
  const ended = await tx.query<{ id: string; seq: number; head: string }>(
    `update fourfold.runs set seal = $1
     where id = any(array(select id from fourfold.runs where ended_at is not null and seal is null limit $2))
       and (select fourfold.may_sign($3))
     returning id, seq, head`,
    [number, RUNS_PER_SEAL, key.id],
  );
  if (ended.length === 0) return 0;

  const runs = JSON.stringify(ended.map(({ id, seq, head }): SealedRun => [id, seq, head]));
  const at = new Date().toISOString();
  const hash = hashSeal({ number, at, runs, keyId: key.id }, last?.hash ?? GENESIS);
  await tx.query(
    "insert into fourfold.seals (number, at, runs, hash, key_id, signature) values ($1, $2, $3, $4, $5, $6)",
    [number, at, runs, hash, key.id, key.sign(hash)],
  );
  return ended.length;
}

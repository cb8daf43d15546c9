// The way forward from a key that nobody has any longer: a trusted key vouches, in the log, for exactly what it signed.
import { FourfoldError } from "../../core/errors.js";
import type { KeyLost } from "../../core/events.js";
import type { Database, Queryable } from "../database.js";
import { enterKey, holdKey, lockKeys } from "./known-keys.js";
import { logRecord, readRecord } from "./records.js";
import { type PublicKey, parsePublicKey, type SigningKey } from "./signing-key.js";

/** Logs that a key is lost, and makes `key` one that may write. The lost one may write no more. */
export function recordLostKey(db: Database, key: SigningKey, keyId: string): Promise<KeyLost & { runId: string }> {
  return db.transaction(async (tx) => {
    await lockKeys(tx);
    if (keyId === key.id) {
      throw new FourfoldError("invalid_input", `Key ${keyId} is this process's own. Run this with its successor.`);
    }
    await holdKey(tx, keyId);
    const [known] = await tx.query<{ pem: string | null }>(
      "delete from fourfold.signing_keys where id = $1 returning public_key as pem",
      [keyId],
    );
    const signed = await signedWith(tx, keyId);
    if (!known && signed.signatures === 0) {
      throw new FourfoldError("not_found", `This database has no key ${keyId}. See its keys with: fourfold doctor`);
    }
    await enterKey(tx, key, false);
    const event: KeyLost = { type: "key.lost", keyId, publicKey: known?.pem ?? undefined, ...signed };
    return { ...event, runId: await logRecord(tx, key, event) };
  });
}

/** Adds the lost keys for which a trusted one has vouched, as long as each has signed nothing more and nothing else. */
export async function withLostKeys(db: Queryable, trusted: PublicKey[]): Promise<PublicKey[]> {
  const keys = [...trusted];
  // Newest first, since the key that vouched for one may have been lost in its turn.
  const records = await db.query<{ id: string }>("select id from fourfold.runs where kind = 'key' order by id desc");
  for (const { id } of records) {
    const lost = await readRecord(db, keys, id, "key.lost");
    if (!lost || keys.some(({ id }) => id === lost.keyId)) continue;
    if ((await signedWith(db, lost.keyId)).digest !== lost.digest) continue;
    keys.push(lost.publicKey ? parsePublicKey(lost.publicKey) : { id: lost.keyId, pem: "", verifies: () => true });
  }
  return keys;
}

/** A stored format. It is hashed in two steps, so that no string grows past what Postgres can hold. */
async function signedWith(db: Queryable, keyId: string): Promise<Pick<KeyLost, "signatures" | "digest">> {
  const hashOf = (column: string, order: string): string =>
    `encode(sha256(convert_to(coalesce(string_agg(${column}, '' order by ${order} collate "C"), ''), 'UTF8')), 'hex')`;
  const [row] = await db.query<Pick<KeyLost, "signatures" | "digest">>(
    `with signed as (
       select hash from fourfold.audit_log where key_id = $1 union all select hash from fourfold.seals where key_id = $1
     ), groups as (
       select left(hash, 2) as prefix, count(*) as size, ${hashOf("hash", "hash")} as digest from signed group by 1
     )
     select coalesce(sum(size), 0)::integer as signatures, ${hashOf("digest", "prefix")} as digest from groups`,
    [keyId],
  );
  return row ?? { signatures: 0, digest: "" };
}

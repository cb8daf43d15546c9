import { FourfoldError } from "../../core/errors.js";
import type { Database, Queryable } from "../database.js";
import type { PublicKey, SigningKey } from "./signing-key.js";

/**
 * Enters a process's key among those that the database knows, and gives it back. A stranger's is given back unable to
 * sign, so that its process can still read, verify and back up, and cannot spoil the log.
 */
export async function admitKey(
  db: Database,
  key: SigningKey,
  { trusted, generated }: { trusted: PublicKey[]; generated: boolean },
): Promise<SigningKey> {
  const isKnown = "select from fourfold.signing_keys where id = $1 and public_key is not null";
  if ((await db.query(isKnown, [key.id])).length > 0) return key;

  const inUse = await db.transaction(async (tx) => {
    await lockKeys(tx);
    // While nothing is signed, a key that was given takes the place of one that was made. A folder has one user at a time.
    if (db.host === "embedded" || !generated) await dropUnusedKeys(tx);
    const last = await lastSigner(tx);
    const known = (await tx.query<{ id: string }>("select id from fourfold.signing_keys")).map(({ id }) => id);
    // A retired key stays in every copy of the config, so only trust in the present one shows a rotation.
    const present = last ? [last] : known;
    if (present.length > 0 && !known.includes(key.id) && !trusted.some(({ id }) => present.includes(id)))
      return present;
    await enterKey(tx, key, generated);
    return undefined;
  });
  if (!inUse) return key;

  const refusal = new FourfoldError(
    "invalid_config",
    `This database's log is signed with key ${inUse.join(" or ")}, and this process has ${key.id}, so it may not write to the log: ` +
      "it can start no run, and erase nothing. " +
      "Set FOURFOLD_SIGNING_KEY to the key in use. To change keys, add that one's public half to trustedKeys. " +
      `If it is lost: fourfold audit lost-key ${inUse[0]}`,
  );
  return {
    ...key,
    refusal,
    sign() {
      throw refusal;
    },
  };
}

export async function lockKeys(tx: Queryable): Promise<void> {
  await tx.query("select pg_advisory_xact_lock(hashtext('fourfold.signing_keys'))");
}

/** Waits for the commits that are under way with a key, and holds off its next until this transaction ends. */
export async function holdKey(tx: Queryable, id: string): Promise<void> {
  await tx.query("select pg_advisory_xact_lock(hashtext('fourfold.signing_keys'), hashtext($1))", [id]);
}

export async function enterKey(tx: Queryable, { id, pem }: PublicKey, generated: boolean): Promise<void> {
  await tx.query(
    `insert into fourfold.signing_keys (id, public_key, generated) values ($1, $2, $3)
     on conflict (id) do update set public_key = $2`,
    [id, pem, generated],
  );
}

async function dropUnusedKeys(tx: Queryable): Promise<void> {
  const unused = "from fourfold.signing_keys where generated and not exists (select from fourfold.audit_log)";
  for (const { id } of await tx.query<{ id: string }>(`select id ${unused}`)) await holdKey(tx, id);
  await tx.query(`delete ${unused}`);
}

/** Run ids rise with time. */
async function lastSigner(tx: Queryable): Promise<string | undefined> {
  const [entry] = await tx.query<{ id: string }>(
    "select key_id as id from fourfold.audit_log where key_id is not null order by run_id desc, seq desc limit 1",
  );
  return entry?.id;
}

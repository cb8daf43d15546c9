import { randomBytes } from "node:crypto";
import { FourfoldError, validate } from "../../core/errors.js";
import { asStored, cleanText, sha256 } from "../../core/json.js";
import type { Principal } from "../../core/principal.js";
import type { Queryable } from "../../store/database.js";
import { outsiderSchema } from "./outsider.js";

export interface ApiKey {
  id: string;
  principalId: string;
  roles: string[];
  createdAt: Date;
  revokedAt: Date | null;
}

const KEY_FORMAT = /^ffk_[\w-]{43}$/;
const COLUMNS = `id, principal_id as "principalId", roles, created_at as "createdAt", revoked_at as "revokedAt"`;

/** The key is given once. Only its hash is stored; it is 256 random bits, so a slow hash would add nothing. */
export async function createApiKey(db: Queryable, principal: Principal): Promise<ApiKey & { key: string }> {
  const { id: principalId, roles } = asStored(validate(outsiderSchema, principal, "principal"));
  const key = `ffk_${randomBytes(32).toString("base64url")}`;
  const made = { id: randomBytes(6).toString("hex"), principalId, roles, createdAt: new Date(), revokedAt: null };
  await db.query(
    "insert into fourfold.api_keys (id, hash, principal_id, roles, created_at) values ($1, $2, $3, $4::text[], $5)",
    [made.id, sha256(key), principalId, roles, made.createdAt.toISOString()],
  );
  return { ...made, key };
}

export function listApiKeys(db: Queryable): Promise<ApiKey[]> {
  return db.query(`select ${COLUMNS} from fourfold.api_keys order by created_at, id`);
}

export async function revokeApiKey(db: Queryable, id: string): Promise<ApiKey> {
  const [revoked] = await db.query<ApiKey>(
    `update fourfold.api_keys set revoked_at = coalesce(revoked_at, now()) where id = $1 returning ${COLUMNS}`,
    [cleanText(id)],
  );
  if (revoked) return revoked;
  throw new FourfoldError("not_found", "There is no key with that id. List them with: fourfold keys");
}

export async function principalOfKey(db: Queryable, key: string): Promise<Principal | undefined> {
  if (!KEY_FORMAT.test(key)) return undefined;
  const sql = "select principal_id as id, roles from fourfold.api_keys where hash = $1 and revoked_at is null";
  return (await db.query<Principal>(sql, [sha256(key)], { prepare: true }))[0];
}

/** Revoked ones count. */
export async function hasApiKeys(db: Queryable): Promise<boolean> {
  return (await db.query("select from fourfold.api_keys limit 1", [], { prepare: true })).length > 0;
}

// Only search by meaning needs pgvector. Where the server lacks it, the column for vectors is made as text, and is
// converted when embeddings are first set.
import { FourfoldError } from "../core/errors.js";
import type { Database, Queryable } from "./database.js";

export interface Pgvector {
  /** The version that this database has, or else the one that the server could give it. */
  version?: string;
  /** Why this role cannot use it, and the cure. */
  obstacle?: string;
}

interface Found {
  available: string | null;
  installed: string | null;
  schema: string | null;
  mayUse: boolean | null;
  mayCreate: boolean;
  role: string;
}

const FLOOR = "0.8";
const FIND = `
  select default_version as available, extversion as installed, extnamespace::regnamespace::text as schema,
         has_schema_privilege(extnamespace, 'usage') as "mayUse", quote_ident(current_user) as role,
         current_setting('is_superuser')::boolean as "mayCreate"
  from (values ('vector')) as wanted(name) left join pg_available_extensions using (name)
       left join pg_extension on extname = name`;

/** Changes nothing. A superuser's first start creates the extension, so its absence is no obstacle to one. */
export async function findPgvector(db: Queryable): Promise<Pgvector> {
  const [found] = await db.query<Found>(FIND);
  const version = found?.installed ?? found?.available;
  if (!found || !version) return { obstacle: `The server lacks pgvector. Install pgvector ${FLOOR} or later.` };
  return { version, obstacle: obstacleIn(found, version) };
}

function obstacleIn({ installed, schema, mayUse, mayCreate, role }: Found, version: string): string | undefined {
  if (version.localeCompare(FLOOR, "en", { numeric: true }) < 0) {
    return `pgvector ${version} is too old. Install ${FLOOR} or later, then run: alter extension vector update`;
  }
  if (installed ? mayUse : mayCreate) return undefined;
  return installed
    ? `pgvector is in the schema ${schema}, which ${role} may not use. Have an administrator run: grant usage on schema ${schema} to ${role}`
    : "This database lacks the extension pgvector. Have an administrator run: create extension vector";
}

/** Creates the extension if it is missing and this role may, and says whether vectors can now be stored. */
export async function tryPgvector(tx: Queryable): Promise<boolean> {
  // Managed servers let some roles create it that are not superusers, so only trying tells.
  await tx
    .exec("savepoint pgvector; create extension if not exists vector")
    .catch(() => tx.exec("rollback to savepoint pgvector"));
  const visible = await tx.query("select where to_regtype('halfvec') is not null");
  return visible.length > 0 && !(await findPgvector(tx)).obstacle;
}

export function withoutPgvector(migration: string): string {
  return migration.replace(/\bhalfvec\b/g, "text");
}

export async function storesVectors(db: Queryable): Promise<boolean> {
  const columns = await db.query(
    `select from pg_attribute
     where attrelid = 'fourfold.embeddings'::regclass and attname = 'embedding' and atttypid = to_regtype('halfvec')`,
  );
  return columns.length > 0;
}

/** Call it before an embedder is used. */
export async function requirePgvector(db: Database): Promise<void> {
  if (await storesVectors(db)) return;
  await db.transaction(async (tx) => {
    if (await tryPgvector(tx))
      return tx.exec("alter table fourfold.embeddings alter embedding type halfvec using embedding::halfvec");
    const { obstacle = "It could not be created. Have an administrator run: create extension vector" } =
      await findPgvector(tx);
    throw new FourfoldError(
      "database_unsupported",
      `Embeddings need pgvector; without them, search is by words. ${obstacle}`,
    );
  });
}

import { FourfoldError, messageOf } from "../core/errors.js";
import type { Database, Queryable } from "./database.js";
import { sql as runs } from "./migrations/001-runs.js";
import { sql as documents } from "./migrations/002-documents.js";
import { sql as conversations } from "./migrations/003-conversations.js";
import { sql as calibrations } from "./migrations/004-calibrations.js";
import { sql as apiKeys } from "./migrations/005-api-keys.js";
import { sql as triggers } from "./migrations/006-triggers.js";
import { sql as learning } from "./migrations/007-learning.js";
import { sql as slack } from "./migrations/008-slack.js";
import { sql as deploys } from "./migrations/009-deploys.js";
import { sql as requests } from "./migrations/010-requests.js";
import { sql as turns } from "./migrations/011-turns.js";
import { sql as readings } from "./migrations/012-readings.js";
import { sql as chats } from "./migrations/013-chats.js";
import { sql as search } from "./migrations/014-search.js";
import { sql as access } from "./migrations/015-access.js";
import { sql as waits } from "./migrations/016-waits.js";
import { sql as library } from "./migrations/017-library.js";
import { tryPgvector, withoutPgvector } from "./pgvector.js";
import { isSetUp } from "./schema-rights.js";

/** A released migration never changes: a later one amends it. */
export const MIGRATIONS: readonly string[] = [
  runs,
  documents,
  conversations,
  calibrations,
  apiKeys,
  triggers,
  learning,
  slack,
  deploys,
  requests,
  turns,
  readings,
  chats,
  search,
  access,
  waits,
  library,
];

export const SCHEMA_VERSION: number = MIGRATIONS.length;

const INSUFFICIENT_PRIVILEGE = "42501";
const DEADLOCK = "40P01";
/** A process of an earlier release may take two tables in another order, and the server then ends one of the two. */
const ATTEMPTS = 5;
/** The migrations that make and drop `postings`. */
const POSTINGS = { made: 2, dropped: 17 };

/** Applies what is missing in one transaction, so that a crash leaves either the old schema or the new one. */
export async function migrate(db: Database, attempt = 1): Promise<void> {
  if ((await schemaVersion(db)) === SCHEMA_VERSION) return;
  await db
    .transaction((tx) => migrateTo(tx, SCHEMA_VERSION))
    .catch((error) => {
      if (error.code === DEADLOCK && attempt < ATTEMPTS) return migrate(db, attempt + 1);
      if (error.code !== INSUFFICIENT_PRIVILEGE) throw error;
      throw new FourfoldError(
        "database_unsupported",
        `Cannot migrate the database (${messageOf(error)}). Start Fourfold once as the role that owns its tables.`,
      );
    });
}

/** A restore stops at its backup's version, loads the rows, and goes on. */
export async function migrateTo(tx: Queryable, version: number): Promise<void> {
  await lockSchema(tx);
  const applied = await schemaVersion(tx);
  if (applied === 0) await prepare(tx);
  // A backup holds this table from before its snapshot, so the two never overlap.
  else if (applied < version) await tx.exec("lock fourfold.migrations");
  if (applied >= POSTINGS.made && applied < POSTINGS.dropped && version >= POSTINGS.dropped) await lockOldIndex(tx);
  for (const [index, sql] of MIGRATIONS.slice(0, version).entries()) {
    if (index < applied) continue;
    const plain = withoutPgvector(sql);
    await tx.exec(plain === sql || (await tryPgvector(tx)) ? sql : plain);
    await tx.query("insert into fourfold.migrations (version) values ($1)", [index + 1]);
  }
}

export async function lockSchema(tx: Queryable): Promise<void> {
  await tx.query("select pg_advisory_xact_lock(hashtext('fourfold.migrations'))");
}

/** The locks that migration 17 begins with. Those before it share its transaction, and would take `passages` first. */
async function lockOldIndex(tx: Queryable): Promise<void> {
  await tx.query("select pg_advisory_xact_lock(hashtext('fourfold.search_index'))");
  await tx.exec("lock fourfold.postings, fourfold.terms, fourfold.passages");
}

/** 0 for a schema that has yet to be set up. Throws if this role cannot use it. */
export async function schemaVersion(db: Queryable): Promise<number> {
  if (!(await isSetUp(db))) return 0;
  const [row] = await db.query<{ version: number | null }>("select max(version) as version from fourfold.migrations");
  const version = row?.version ?? 0;
  if (version > SCHEMA_VERSION) {
    throw new FourfoldError(
      "database_unsupported",
      `This database was written by a newer Fourfold (schema ${version}; this one knows ${SCHEMA_VERSION}). Upgrade Fourfold.`,
    );
  }
  return version;
}

async function prepare(tx: Queryable): Promise<void> {
  // "If not exists" would still ask for the right to create one.
  const schemas = await tx.query("select from pg_namespace where nspname = 'fourfold'");
  if (schemas.length === 0) await tx.exec("create schema fourfold");
  await tx.exec(`
    create table if not exists fourfold.migrations (
      version integer primary key,
      applied_at timestamptz not null default now()
    )`);
}

import { FourfoldError, messageOf } from "../../core/errors.js";
import type { Database, Queryable } from "../database.js";
import { DEFAULT_SCHEMA } from "../location.js";
import { lockSchema, migrateTo, SCHEMA_VERSION } from "../migrate.js";
import { storesVectors, withoutPgvector } from "../pgvector.js";
import { indexesOf, type Table, tablesOf } from "./catalog.js";
import type { BackupSummary, Batch, End } from "./format.js";
import { readBackup } from "./read-backup.js";

/** A migration, or the start of a process, gives these their first row. */
const SEEDED = ["index_upkeep", "configs", "signing_keys"];

/**
 * Loads a backup into an empty database, in one transaction. The rows go into the schema of their own day, and the
 * later migrations then run over them as they would have in place.
 */
export async function restore(db: Database, file: string): Promise<BackupSummary> {
  const summary: BackupSummary = { createdAt: "", schema: 0, rows: 0 };
  await db.transaction(async (tx) => {
    await lockSchema(tx);
    await refuseUnlessEmpty(tx, db.schema);
    let tables: Table[] = [];
    for await (const record of readBackup(file)) {
      if ("format" in record) {
        Object.assign(summary, { createdAt: record.createdAt, schema: record.schema });
        tables = await prepare(tx, record.schema, file);
      } else if ("rows" in record) {
        summary.rows += record.rows.length;
        await insert(tx, tables, record, file);
      } else await finish(tx, tables, record);
    }
    await migrateTo(tx, SCHEMA_VERSION);
  });
  // Search reads its index alone only where a vacuum has been, and the embedded database has no autovacuum.
  for (const { name } of await tablesOf(db)) await db.query(`vacuum (analyze) fourfold.${name}`);
  return summary;
}

async function refuseUnlessEmpty(tx: Queryable, schema: string = DEFAULT_SCHEMA): Promise<void> {
  for (const { name } of await tablesOf(tx)) {
    if (SEEDED.includes(name) || (await tx.query(`select from fourfold.${name} limit 1`)).length === 0) continue;
    throw new FourfoldError(
      "invalid_input",
      `The database is not empty: ${schema}.${name} has rows. Restore into a new folder, database or schema, with --database or --schema.`,
    );
  }
}

async function prepare(tx: Queryable, schema: number, file: string): Promise<Table[]> {
  if (schema > SCHEMA_VERSION) {
    throw new FourfoldError(
      "database_unsupported",
      `${file} was written by a newer Fourfold (schema ${schema}; this one knows ${SCHEMA_VERSION}). Upgrade Fourfold.`,
    );
  }
  if (schema < SCHEMA_VERSION) {
    await empty(tx);
    await migrateTo(tx, schema);
  }
  const tables = await tablesOf(tx);
  for (const { name } of tables) if (SEEDED.includes(name)) await tx.exec(`delete from fourfold.${name}`);
  return tables;
}

/** The schema itself stays, since a role that owns it may lack the right to make another. So does an extension in it. */
async function empty(tx: Queryable): Promise<void> {
  const objects = await tx.query<{ type: string; identity: string }>(
    `select type, identity from pg_depend, pg_identify_object(classid, objid, 0)
     where refclassid = 'pg_namespace'::regclass and refobjid = 'fourfold'::regnamespace
       and type in ('table', 'sequence', 'function', 'type')
       and (classid, objid) not in (select classid, objid from pg_depend where deptype = 'e')
     order by type <> 'table'`,
  );
  for (const { type, identity } of objects) await tx.exec(`drop ${type} if exists ${identity} cascade`);
}

/** Names and types come from the database's own catalog. The file's only choose among them. */
async function insert(tx: Queryable, tables: Table[], batch: Batch, file: string): Promise<void> {
  const table = tables.find(({ name }) => name === batch.table);
  const columns = batch.columns.flatMap((wanted) => table?.columns.find(({ name }) => name === wanted) ?? []);
  if (!table || columns.length < batch.columns.length) {
    throw new FourfoldError(
      "invalid_input",
      `${file} has a table ${batch.table} that Fourfold does not make so. Nothing was restored. Keep your own tables and columns out of its schema.`,
    );
  }
  await tx
    .query(
      `insert into fourfold.${table.name} (${columns.map(({ name }) => name).join(", ")}) overriding system value
     select ${columns.map(({ type }, index) => `(r ->> ${index})::${type}`).join(", ")}
     from jsonb_array_elements($1::jsonb) r`,
      [JSON.stringify(batch.rows)],
    )
    .catch((error) => {
      if (error instanceof FourfoldError) throw error;
      throw new FourfoldError(
        "invalid_input",
        `${file} does not load (${messageOf(error)}). Nothing was restored. If it is damaged, use another backup.`,
      );
    });
}

async function finish(tx: Queryable, tables: Table[], { sequences, indexes }: End): Promise<void> {
  for (const { name, value } of sequences) {
    await tx.query("select setval(('fourfold.' || $1)::regclass, $2::bigint)", [name, value]);
  }
  const present = new Set((await indexesOf(tx, tables)).map(({ name }) => name));
  const hasVectors = await storesVectors(tx);
  for (const { name, definition } of indexes) {
    if (!present.has(name) && (hasVectors || withoutPgvector(definition) === definition)) await tx.query(definition);
  }
}

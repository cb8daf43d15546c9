import { randomUUID } from "node:crypto";
import { createWriteStream } from "node:fs";
import { rename, rm } from "node:fs/promises";
import { pipeline } from "node:stream/promises";
import { createGzip } from "node:zlib";
import { FourfoldError, messageOf } from "../../core/errors.js";
import type { Database, Queryable } from "../database.js";
import { schemaVersion } from "../migrate.js";
import { indexesOf, sequencesOf, type Table, tablesOf } from "./catalog.js";
import { BACKUP_FORMAT, type BackupRecord, type BackupSummary, type Batch } from "./format.js";

const BATCH_BYTES = 2 ** 20;
const MAX_BATCH_ROWS = 2048;

/** Streams the database as of one moment into a file, which appears only once it is whole. */
export async function backUp(db: Database, file: string): Promise<BackupSummary> {
  const draft = `${file}.${randomUUID()}.partial`;
  try {
    const isSetUp = (await schemaVersion(db)) > 0;
    const summary = await db.transaction(async (tx) => {
      await tx.exec(
        "set transaction isolation level repeatable read, read only; set local datestyle = iso; set local extra_float_digits = 3",
      );
      // A table that a migration rewrites looks empty to an earlier snapshot. So this waits for a migration, and keeps
      // the next one out. Asking for an advisory lock would be a query, which takes the snapshot before it waits.
      if (isSetUp) await tx.exec("lock fourfold.migrations in access share mode");
      const summary = { createdAt: new Date().toISOString(), schema: await schemaVersion(tx), rows: 0 };
      const lines = async function* (): AsyncGenerator<string> {
        for await (const record of recordsOf(tx, summary)) yield `${JSON.stringify(record)}\n`;
      };
      const source = lines();
      await pipeline(source, createGzip(), createWriteStream(draft, { mode: 0o600, flush: true }))
        // After a failed write a query may still be under way, and the transaction must not end beneath it.
        .finally(() => source.return(undefined));
      return summary;
    });
    await rename(draft, file);
    return summary;
  } catch (error) {
    await rm(draft, { force: true }).catch(() => {});
    if (!(error instanceof Error && "syscall" in error)) throw error;
    const reason = messageOf(error).split(",")[0];
    throw new FourfoldError("invalid_input", `Cannot write ${file} (${reason}). Name a file that you can write to.`);
  }
}

async function* recordsOf(tx: Queryable, summary: BackupSummary): AsyncGenerator<BackupRecord> {
  yield { format: BACKUP_FORMAT, schema: summary.schema, createdAt: summary.createdAt };
  const tables = await tablesOf(tx);
  for (const table of tables) {
    for await (const batch of batchesOf(tx, table)) {
      summary.rows += batch.rows.length;
      yield batch;
    }
  }
  yield { totalRows: summary.rows, sequences: await sequencesOf(tx), indexes: await indexesOf(tx, tables) };
}

/** A row may be a few bytes or a whole book, so each batch is sized by the one before. */
async function* batchesOf(tx: Queryable, table: Table): AsyncGenerator<Batch> {
  const columns = table.columns.map(({ name }) => name);
  const values = columns.map((name) => `${name}::text`).join(", ");
  await tx.exec(
    `declare backup no scroll cursor for select to_json(array[${values}])::text as row from fourfold.${table.name}`,
  );
  for (let size = 8; ; ) {
    const found = await tx.exec<{ row: string }>(`fetch ${size} from backup`);
    if (found.length > 0) yield { table: table.name, columns, rows: found.map(({ row }) => JSON.parse(row)) };
    if (found.length < size) break;
    const bytes = found.reduce((sum, { row }) => sum + row.length, 0);
    size = Math.min(2 * size, MAX_BATCH_ROWS, Math.ceil((size * BATCH_BYTES) / bytes));
  }
  await tx.exec("close backup");
}

// Makes the database that store/prepared-database.ts starts new ones from, unless dist/ has it already.
import { existsSync, mkdtempSync, readdirSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { setFlagsFromString } from "node:v8";
import { gzipSync } from "node:zlib";
import { MIGRATIONS } from "../store/migrate.js";
import { preparedFile } from "../store/prepared-database.js";
import { NODE_FLAGS } from "../testing/node-flags.js";

const file = preparedFile(resolve("dist/store/embedded-worker.js"), MIGRATIONS);
if (!existsSync(file)) {
  for (const flag of NODE_FLAGS) setFlagsFromString(flag);
  const folder = mkdtempSync(join(tmpdir(), "fourfold-prepared-"));
  try {
    const packed = await pack(await create(folder));
    const stale = readdirSync(dirname(file)).filter((name) => /^prepared-\w+\.tar\.gz/.test(name));
    for (const name of stale) rmSync(join(dirname(file), name), { force: true });
    writeFileSync(`${file}.${process.pid}`, packed);
    renameSync(`${file}.${process.pid}`, file);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

async function create(folder: string): Promise<string> {
  // initdb would write the builder's time zone into the settings.
  process.env.TZ = "UTC";
  const db = await (await import("../store/open.js")).openDatabase(folder);
  // The templates are two thirds of the files, and serve only to create further databases.
  await db.exec("update pg_database set datistemplate = false");
  for (const name of ["template0", "template1"]) await db.exec(`drop database ${name}`);
  await db.exec("vacuum (freeze) pg_class, pg_attribute, pg_type, pg_proc, pg_index, pg_depend");
  // The log goes on in a new segment, which holds little but zeros.
  await db.exec("set wal_recycle = off; select pg_switch_wal()");
  await db.exec("checkpoint");
  await db.close();
  return join(folder, "postgres");
}

/** Postgres is not started for this, so the copy is of a cluster that was shut down, and needs no recovery. */
async function pack(dataDir: string): Promise<Buffer> {
  const { PGlite } = await import("@electric-sql/pglite");
  const files = await PGlite.create({ dataDir, noInitDb: true });
  return gzipSync(await (await files.dumpDataDir("none")).arrayBuffer());
}

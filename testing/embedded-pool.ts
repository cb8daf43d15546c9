// Starting PGlite costs several times as much as emptying it, so a worker keeps its own running from file to file.
import { cpSync, existsSync, mkdirSync, mkdtempSync, renameSync } from "node:fs";
import { join } from "node:path";
import { inject } from "vitest";
import type { Database } from "../store/database.js";
import { lockFolder } from "../store/folder-lock.js";
import { migrate } from "../store/migrate.js";
import { openDatabase } from "../store/open.js";
import { lend } from "../store/open-folders.js";

export interface OpenDatabase {
  location: string;
  db: Database;
}

interface Pooled extends OpenDatabase {
  /** The catalog as it was when the database was last empty. */
  catalog: string;
  /** Puts back the rows that the migrations leave. */
  seed: string;
}

/** Each holds some 200 MB, and few files need more at once. */
const MOST_IDLE = 3;
const idle: Pooled[] = [];

/** Creating, altering or dropping anything writes a row of one of these, and so changes its xmin. A vacuum does not. */
const CATALOG = `select count(*), sum(xmin::text::bigint)::text from (${[
  "pg_namespace",
  "pg_class",
  "pg_attribute",
  "pg_attrdef",
  "pg_constraint",
  "pg_trigger",
  "pg_proc",
  "pg_type",
]
  .map((name) => `select xmin from ${name}`)
  .join(" union all ")}) written`;

/** Leaves no dead row, no statistics and no used id. As a replica, it passes the triggers that guard the log. */
const TRUNCATE = `
  set local session_replication_role = replica;
  do $$ declare used text; name regclass; begin
    select string_agg(oid::regclass::text, ', ') into used from pg_class
    where relnamespace = 'fourfold'::regnamespace and relkind = 'r' and pg_relation_size(oid) > 0;
    execute format('truncate %s cascade', used);
    for name in select seqrelid from pg_sequence loop perform setval(name, 1, false); end loop;
  end $$;
  delete from pg_statistic where starelid in (select oid from pg_class where relnamespace = 'fourfold'::regnamespace);`;

/** The public schema is spared while it holds only extensions, which are slow to create. */
const DROP_SCHEMAS = `
  do $$ declare name text; begin
    for name in
      select nspname from pg_namespace
      where nspname !~ '^(pg_|information_schema$)' and (nspname <> 'public' or exists (
        select classid, objid from pg_depend where refobjid = pg_namespace.oid and classid <> 'pg_extension'::regclass
        except select classid, objid from pg_depend where deptype = 'e'))
    loop
      execute format('drop schema %I cascade', name);
    end loop;
  end $$;
  create schema if not exists public;`;

/** A running, migrated, empty database. Closing it gives it back. */
export async function borrowEmbedded(): Promise<OpenDatabase> {
  const used = idle.pop();
  const running = used ? await emptied(used) : await start();
  const giveBack = (): unknown => (idle.length < MOST_IDLE ? idle.push(running) : running.db.close());
  return { location: running.location, db: lend(running.db, giveBack) };
}

/** Creating a PGlite folder takes seconds, so one is made and the rest are copies. */
export async function copyTemplate(folder: string): Promise<string> {
  const template = join(inject("scratch"), "template");
  if (!existsSync(template)) await makeOnce(template);
  cpSync(template, folder, { recursive: true });
  return folder;
}

/** The first worker to come makes it, and the others wait. */
async function makeOnce(template: string): Promise<void> {
  const turns = `${template}-lock`;
  mkdirSync(turns, { recursive: true });
  const lock = await lockFolder<never>(turns, { join: async () => undefined, waitMs: 300_000 });
  try {
    if (existsSync(template)) return;
    const made = mkdtempSync(`${template}-`);
    await (await openDatabase(made)).close();
    renameSync(made, template);
  } finally {
    if ("release" in lock) lock.release();
  }
}

async function start(): Promise<Pooled> {
  const location = await copyTemplate(mkdtempSync(join(inject("scratch"), "pooled-")));
  const db = await openDatabase(location);
  // Whoever else opens the folder joins this holder, and starts no PGlite.
  await db.share?.();
  return { location, db, catalog: await catalogOf(db), seed: await seedOf(db) };
}

/** Replaying the migrations costs several times as much as emptying the tables, so it is for a changed catalog alone. */
async function emptied(used: Pooled): Promise<Pooled> {
  const { db, catalog, seed } = used;
  await db.exec("reset all; unlisten *; discard temp; select pg_advisory_unlock_all()");
  if ((await catalogOf(db)) === catalog) await db.exec(TRUNCATE + seed);
  else await db.exec(DROP_SCHEMAS).then(() => migrate(db));
  return { ...used, catalog: await catalogOf(db) };
}

async function catalogOf(db: Database): Promise<string> {
  return JSON.stringify(await db.query(CATALOG));
}

async function seedOf(db: Database): Promise<string> {
  const tables = await db.query<{ name: string }>(
    `select oid::regclass::text as name from pg_class
     where relnamespace = 'fourfold'::regnamespace and relkind = 'r' and pg_relation_size(oid) > 0`,
  );
  const inserts = await db.exec<{ sql: string }>(
    tables
      .map(
        ({ name }) => `select format('insert into ${name} select * from json_populate_recordset(null::${name}, %L);',
          json_agg(t)) as sql from ${name} t;`,
      )
      .join(""),
  );
  return inserts.map(({ sql }) => sql).join("");
}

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

/** Each holds some 200 MB, and few files need more at once. */
const MOST_IDLE = 3;
const idle: OpenDatabase[] = [];

/**
 * Drops schemas and not just rows, since a test may have changed a table or a trigger. The public one is spared while
 * it holds only extensions, which are slow to create.
 */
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

async function start(): Promise<OpenDatabase> {
  const location = await copyTemplate(mkdtempSync(join(inject("scratch"), "pooled-")));
  const db = await openDatabase(location);
  // Whoever else opens the folder joins this holder, and starts no PGlite.
  await db.share?.();
  return { location, db };
}

async function emptied(used: OpenDatabase): Promise<OpenDatabase> {
  await used.db.exec("reset all; unlisten *; discard temp; select pg_advisory_unlock_all()");
  await used.db.exec(DROP_SCHEMAS);
  await migrate(used.db);
  return used;
}

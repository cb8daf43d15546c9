// Starting PGlite costs ten times as much as emptying it, so a worker keeps its own running from file to file.
import { cpSync, existsSync, mkdtempSync, renameSync } from "node:fs";
import { join } from "node:path";
import { inject } from "vitest";
import { FourfoldError } from "../core/errors.js";
import type { Database } from "../store/database.js";
import { migrate } from "../store/migrate.js";
import { openDatabase } from "../store/open.js";

export interface OpenDatabase {
  location: string;
  db: Database;
}

const idle: OpenDatabase[] = [];

/** Drops the schemas and not just their rows, since a test may have changed a table or a trigger. */
const DROP_EVERYTHING = `
  do $$ declare name text; begin
    for name in select nspname from pg_namespace where nspname !~ '^(pg_|information_schema$)' loop
      execute format('drop schema %I cascade', name);
    end loop;
  end $$;
  create schema public;`;

/** A running, migrated, empty database. Closing it gives it back. */
export async function borrowEmbedded(): Promise<OpenDatabase> {
  const used = idle.pop();
  const running = used ? await emptied(used) : await start();
  return { location: running.location, db: lend(running.db, () => idle.push(running)) };
}

/** Creating a PGlite folder takes seconds, so one is made and the rest are copies. */
export async function copyTemplate(folder: string): Promise<string> {
  const template = join(inject("scratch"), "template");
  if (!existsSync(template)) {
    const made = mkdtempSync(`${template}-`);
    await (await openDatabase(made)).close();
    try {
      renameSync(made, template);
    } catch (error) {
      // Another worker may have been quicker.
      if (!existsSync(template)) throw error;
    }
  }
  cpSync(template, folder, { recursive: true });
  return folder;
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
  await used.db.exec(DROP_EVERYTHING);
  await migrate(used.db);
  return used;
}

/** Once closed, a loan refuses everything as a real database does, so a straggler cannot reach the next test's rows. */
function lend(db: Database, giveBack: () => void): Database {
  const subscriptions: (() => void)[] = [];
  let closing: Promise<void> | undefined;
  const whileOpen = <T>(work: () => Promise<T>): Promise<T> =>
    closing ? Promise.reject(new FourfoldError("closed", "The database is closed. Create a new Fourfold.")) : work();
  const close = async (): Promise<void> => {
    // Statements take turns, so this one waits for all that are under way.
    await db.query("select");
    for (const stop of subscriptions) stop();
    giveBack();
  };
  return {
    ...db,
    query: (sql, params, options) => whileOpen(() => db.query(sql, params, options)),
    exec: (sql) => whileOpen(() => db.exec(sql)),
    transaction: (work) => whileOpen(() => db.transaction(work)),
    async listen(channel, listener) {
      const stop = await whileOpen(() => db.listen(channel, listener));
      subscriptions.push(stop);
      return stop;
    },
    close() {
      closing ??= close();
      return closing;
    },
  };
}

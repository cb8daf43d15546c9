import { existsSync, mkdirSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { Worker } from "node:worker_threads";
import { FourfoldError, messageOf } from "../core/errors.js";
import { packageFile } from "../core/package-file.js";
import type { Database } from "./database.js";
import { type FolderLock, lockFolder } from "./folder-lock.js";
import { MIGRATIONS } from "./migrate.js";
import { overOneConnection } from "./one-connection.js";
import { openOnce } from "./open-folders.js";
import { joinShared, shareDatabase } from "./sharing.js";
import { keepUp } from "./upkeep.js";

const UPKEEP_MS = 10_000;

/** PGlite in a folder, or in memory when there is none. If the folder's holder shares it, this goes through them. */
export async function openEmbedded(location: string | undefined): Promise<Database> {
  if (location === undefined) return startPglite(undefined);
  const folder = resolve(location);
  try {
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    return await openOnce(realpathSync(folder), async () => {
      const lock = await lockFolder(folder, { join: joinShared });
      return "joined" in lock ? lock.joined : openLocked(folder, lock);
    });
  } catch (error) {
    if (error instanceof FourfoldError) throw error;
    throw new FourfoldError(
      "database_unreachable",
      `Cannot open the database in ${folder} (${messageOf(error)}). Name a folder that you can write to, or restore it from a backup.`,
    );
  }
}

async function openLocked(folder: string, lock: FolderLock): Promise<Database> {
  const db = await startInFolder(folder).catch((error) => {
    lock.release();
    throw error;
  });
  let sharing: ReturnType<typeof shareDatabase> | undefined;
  return {
    ...db,
    async share() {
      sharing ??= shareDatabase(db);
      lock.advertise((await sharing).address);
    },
    async close() {
      (await sharing?.catch(() => undefined))?.stop();
      await db.close().finally(lock.release);
    },
  };
}

async function startInFolder(folder: string): Promise<Database> {
  const dataDir = join(folder, "postgres");
  // While this file exists, the data folder is half made and holds nothing of the user's.
  const unfinished = join(folder, "postgres.creating");
  if (existsSync(unfinished)) rmSync(dataDir, { recursive: true, force: true });
  if (!existsSync(dataDir)) writeFileSync(unfinished, "");
  const db = await startPglite(dataDir);
  rmSync(unfinished, { force: true });
  return db;
}

async function startPglite(dataDir: string | undefined): Promise<Database> {
  const script = packageFile("dist/store/embedded-worker.js", "The embedded database, unlike a postgres:// URL,");
  const db = overOneConnection(({ onMessage, onGone }) => {
    // The host's flags, such as --input-type or a loader, are not meant for this thread.
    const worker = new Worker(script, { workerData: { dataDir, migrations: MIGRATIONS }, execArgv: [] });
    worker.on("message", onMessage).on("error", onGone);
    worker.on("exit", () => onGone(new FourfoldError("closed", "The database is closed. Create a new Fourfold.")));
    return {
      send: (request) => worker.postMessage(request),
      ref: () => worker.ref(),
      unref: () => worker.unref(),
      stop: () => worker.terminate(),
    };
  });
  await db.query("select").catch(async (error) => {
    await db.close();
    throw error;
  });
  // A failed round is made up for by the next.
  const upkeep = setInterval(() => keepUp(db).catch(() => {}), UPKEEP_MS).unref();
  return { ...db, close: () => db.close().finally(() => clearInterval(upkeep)) };
}

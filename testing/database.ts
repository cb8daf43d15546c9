import { mkdtempSync, rmSync } from "node:fs";
import { join } from "node:path";
import { inject } from "vitest";
import type { Database } from "../store/database.js";
import { openDatabase } from "../store/open.js";
import { createScratchDatabase } from "../store/scratch-database.js";
import { afterFile } from "./cleanup.js";
import { borrowEmbedded, copyTemplate, type OpenDatabase } from "./embedded-pool.js";

export { afterFile };

const server = process.env.FOURFOLD_TEST_POSTGRES;

export function scratchFolder(): string {
  const folder = mkdtempSync(join(inject("scratch"), "folder-"));
  afterFile(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/**
 * A new, empty location: on the server when FOURFOLD_TEST_POSTGRES names one, so that one suite covers both hosts.
 * Each opening of a folder starts PGlite, which takes a second. Use it to test restarts, kills and the folder itself.
 */
export function freshDatabase(host: Database["host"] = server ? "server" : "embedded"): Promise<string> {
  return host === "server" ? freshOnServer() : copyTemplate(scratchFolder());
}

/** An empty location that is quick to open, by several apps or processes at once: a server's, or a shared folder. */
export async function runningDatabase(): Promise<string> {
  return server ? freshOnServer() : (await openFresh()).location;
}

/** A fresh database, opened, and closed after the file. */
export async function testDatabase(): Promise<Database> {
  return (await openFresh()).db;
}

/** As `testDatabase`, with its location. The caller may close it sooner, and its rows are then gone. */
export async function openFresh(): Promise<OpenDatabase> {
  const { location, db } = await (server ? openOnServer() : borrowEmbedded());
  let closing: Promise<void> | undefined;
  const close = (): Promise<void> => {
    closing ??= db.close();
    return closing;
  };
  afterFile(close);
  return { location, db: { ...db, close } };
}

async function openOnServer(): Promise<OpenDatabase> {
  const location = await freshOnServer();
  return { location, db: await openDatabase(location) };
}

async function freshOnServer(): Promise<string> {
  if (!server) throw new Error("Set FOURFOLD_TEST_POSTGRES to a server's URL; scripts/postgres-up starts one.");
  const { url, drop } = await createScratchDatabase(server, "test");
  afterFile(drop);
  return url;
}

import { randomUUID } from "node:crypto";
import { cpSync, existsSync, mkdtempSync, renameSync, rmSync } from "node:fs";
import { join } from "node:path";
import pg from "pg";
import { afterAll, inject } from "vitest";
import type { Database } from "../store/database.js";
import { openDatabase } from "../store/open.js";

const server = process.env.FOURFOLD_TEST_POSTGRES;
const cleanups: (() => unknown)[] = [];

afterAll(async () => {
  for (const cleanup of cleanups.splice(0).reverse()) await cleanup();
});

/** Runs after the test file, last in first out. */
export function afterFile(cleanup: () => unknown): void {
  cleanups.push(cleanup);
}

export function scratchFolder(): string {
  const folder = mkdtempSync(join(inject("scratch"), "folder-"));
  afterFile(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** A new, empty location: on the server when FOURFOLD_TEST_POSTGRES names one, so that one suite covers both hosts. */
export function freshDatabase(host: Database["host"] = server ? "server" : "embedded"): Promise<string> {
  return host === "server" ? freshOnServer() : freshFolder();
}

/** A fresh database, opened, and closed after the file. */
export async function testDatabase(): Promise<Database> {
  const db = await openDatabase(await freshDatabase());
  afterFile(() => db.close());
  return db;
}

async function freshOnServer(): Promise<string> {
  if (!server) throw new Error("Set FOURFOLD_TEST_POSTGRES to a server's URL; scripts/postgres-up starts one.");
  const name = `test_${randomUUID().replaceAll("-", "")}`;
  const run = async (sql: string) => {
    const client = new pg.Client(server);
    await client.connect();
    await client.query(sql).finally(() => client.end());
  };
  await run(`create database ${name}`);
  afterFile(() => run(`drop database ${name} with (force)`));
  return Object.assign(new URL(server), { pathname: name }).href;
}

/** Creating a PGlite folder takes seconds, so one is made and the rest are copies. */
async function freshFolder(): Promise<string> {
  const template = join(inject("scratch"), "template");
  if (!existsSync(template)) {
    const made = scratchFolder();
    await (await openDatabase(made)).close();
    if (!existsSync(template)) renameSync(made, template);
  }
  const folder = scratchFolder();
  cpSync(template, folder, { recursive: true });
  return folder;
}

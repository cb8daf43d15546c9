import { join } from "node:path";
import { expect, it, onTestFinished, vi } from "vitest";
import { freshDatabase, scratchFolder } from "../testing/database.js";
import { backUp } from "./backup/back-up.js";
import type { Database } from "./database.js";
import { migrate, migrateTo, SCHEMA_VERSION, schemaVersion } from "./migrate.js";
import { connectToServer } from "./server.js";

async function firstRelease(): Promise<Database> {
  const db = connectToServer(await freshDatabase("server"));
  onTestFinished(() => db.close());
  await db.exec("drop schema if exists fourfold cascade");
  await db.transaction((tx) => migrateTo(tx, 8));
  return db;
}

const WAITING = "select from pg_stat_activity where datname = current_database() and wait_event_type = 'Lock'";
const untilOneWaits = (db: Database) =>
  vi.waitFor(async () => expect(await db.query(WAITING)).toHaveLength(1), { timeout: 10_000 });

it.each([
  ["writer", "select pg_advisory_xact_lock(hashtext('fourfold.search_index'))"],
  ["search", "select from fourfold.postings"],
])("lets a %s of the first release finish before it takes the passages", async (_, first) => {
  const db = await firstRelease();
  const { migrating } = await db.transaction(async (tx) => {
    await tx.query(first);
    const migrating = migrate(db);
    await untilOneWaits(db);
    await tx.exec("lock fourfold.passages in row exclusive mode nowait");
    return { migrating };
  });
  await migrating;
  expect(await schemaVersion(db)).toBe(SCHEMA_VERSION);
});

it("begins again when the server ends it for a deadlock", async () => {
  const db = await firstRelease();
  vi.spyOn(db, "transaction").mockImplementationOnce(() => db.exec("do $$ begin raise deadlock_detected; end $$"));
  await migrate(db);
  expect(await schemaVersion(db)).toBe(SCHEMA_VERSION);
});

it("has a backup wait for a migration that begins just before its snapshot", async () => {
  const db = await firstRelease();
  const migrations: Promise<void>[] = [];
  const transaction: Database["transaction"] = async (work) => {
    await new Promise<void>((begun) => {
      migrations.push(
        db.transaction((tx) =>
          migrateTo(tx, SCHEMA_VERSION)
            .then(begun)
            .then(() => untilOneWaits(db)),
        ),
      );
    });
    return db.transaction(work);
  };
  const { schema } = await backUp({ ...db, transaction }, join(scratchFolder(), "backup.gz"));
  await Promise.all(migrations);
  expect(schema).toBe(SCHEMA_VERSION);
});

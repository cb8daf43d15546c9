import { describe, expect, it } from "vitest";
import { afterFile, freshDatabase } from "../testing/database.js";
import { openDatabase } from "./open.js";
import { keepUp } from "./upkeep.js";

describe("the embedded database", async () => {
  const db = await openDatabase(await freshDatabase("embedded"));
  afterFile(() => db.close());
  const bytes = async () =>
    (await db.query<{ bytes: number }>("select pg_relation_size('fourfold.checkpoints') as bytes"))[0]?.bytes;

  it("gets back the room of dropped checkpoints once enough has happened, and not before", async () => {
    await db.query(
      "insert into fourfold.checkpoints select n, '', n, null, repeat('x', 500), '' from generate_series(1, 500) n",
    );
    await db.query("delete from fourfold.checkpoints");
    await keepUp(db);
    expect(await bytes()).toBeGreaterThan(250_000);
    await keepUp(db, { transactions: 2, walBytes: 1e9 });
    expect(await bytes()).toBe(0);
  });

  it("lets go of its write-ahead log while it stays open", async () => {
    const files = async () => (await db.query("select from pg_ls_waldir()")).length;
    for (let round = 0; round < 12; round++) {
      await db.exec("select pg_logical_emit_message(true, 'a', 'b'); select pg_switch_wal()");
      await keepUp(db);
    }
    expect(await files()).toBeLessThan(9);
  });
});

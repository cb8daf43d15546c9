import { describe, expect, it, vi } from "vitest";
import { freshDatabase, testDatabase } from "../testing/database.js";
import { SCHEMA_VERSION } from "./migrate.js";
import { openDatabase } from "./open.js";

describe("the database", async () => {
  const db = await testDatabase();
  await db.exec("create table notes (text text)");

  it("gives the same JavaScript values on either host", async () => {
    const at = new Date("2026-01-02T03:04:05.678Z");
    const [row] = await db.query<{ bytes: Uint8Array }>(
      `select count(*) as count, $1::jsonb as json, $2::timestamptz as at, $3::text[] as list, $4::bytea as bytes,
              $5::vector <-> '[0,0]' as distance`,
      [JSON.stringify([{ a: 1 }]), at, ['a"b', "c,d"], new Uint8Array([1, 2]), "[3,4]"],
    );
    expect(row).toMatchObject({ count: 1, json: [{ a: 1 }], at, list: ['a"b', "c,d"], distance: 5 });
    expect([...row!.bytes]).toEqual([1, 2]);
  });

  it("rolls a failed transaction back without taking a bystander's write with it", async () => {
    const failing = db.transaction(async (tx) => {
      await tx.query("insert into notes values ('lost')");
      await tx.query("select 1 / 0");
    });
    const bystander = db.query("insert into notes values ('kept')");
    await expect(failing).rejects.toMatchObject({ code: "22012" });
    await bystander;
    expect(await db.query("select text from notes")).toEqual([{ text: "kept" }]);
  });

  it("delivers notifications", async () => {
    const listener = vi.fn();
    const stop = await db.listen("Some Channel", listener);
    await db.query("select pg_notify('Some Channel', 'hello')");
    await vi.waitFor(() => expect(listener).toHaveBeenCalledWith("hello"), 10_000);
    stop();
  });

  it("refuses a database that a newer release wrote", async () => {
    const location = await freshDatabase();
    const newer = await openDatabase(location);
    await newer.query("insert into fourfold.migrations (version) values ($1)", [SCHEMA_VERSION + 1]);
    await newer.close();
    await expect(openDatabase(location)).rejects.toMatchObject({ code: "database_unsupported" });
  });

  it.each(["mysql://user:hunter22@localhost/db", "host=db password=hunter22", "postgres://u:hunter22#@:x/db"])(
    "does not mistake %s for a folder, nor repeat its password",
    async (location) => {
      const error = await openDatabase(location).catch((thrown) => thrown);
      expect(error.code).toBe("invalid_config");
      expect(error.message).not.toContain("hunter22");
    },
  );
});

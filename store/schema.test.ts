import { join } from "node:path";
import { expect, it, vi } from "vitest";
import { servicesOf } from "../runtime/fourfold.js";
import { testApp } from "../testing/app.js";
import { runCli } from "../testing/cli.js";
import { runningDatabase, scratchFolder } from "../testing/database.js";
import { createDesk } from "../testing/desk.js";
import { ended } from "../testing/queue.js";
import { backUp } from "./backup/back-up.js";
import { restore } from "./backup/restore.js";
import { openDatabase } from "./open.js";

const TEXT = "Run select * from fourfold.runs, then pg_notify('fourfold_queue', 'fourfold').";
const database = await runningDatabase();
const desks = [createDesk(), createDesk()] as const;
const usual = await testApp({ database, workflows: desks[0].workflows });
// A keyword, as the hardest name that is allowed.
const other = await testApp({ database, schema: "user", workflows: desks[1].workflows });
const [usualDb, otherDb] = [servicesOf(usual).db, servicesOf(other).db];

it("keeps documents and state apart, and users' text as it is", async () => {
  await other.ingest([{ id: "fourfold.notes", text: TEXT }]);
  await other.state("fourfold").set("fourfold.key", TEXT);
  expect([(await other.document("fourfold.notes")).text, await other.state("fourfold").get("fourfold.key")]).toEqual([
    TEXT,
    TEXT,
  ]);
  expect([await usual.search("select"), await usual.state("fourfold").get("fourfold.key")]).toEqual([[], undefined]);
});

it("keeps jobs, runs and idempotency keys apart", async () => {
  const order = [{ workflow: "refund_order", input: { orderId: "1" } }, { idempotencyKey: "same" }] as const;
  const [left, taken] = [await usual.enqueue(...order), await other.enqueue(...order)];
  await other.work();
  expect((await ended(other, taken)).status).toBe("completed");
  expect(desks.map((desk) => desk.effectsOn("1"))).toEqual([[], ["refund"]]);
  expect((await usual.runs()).items).toMatchObject([{ runId: left.runId, status: "queued" }]);
  expect(await usualDb.query("select from fourfold.job where state = 'created'")).toHaveLength(1);
  expect((await other.verifyAudit()).problems).toEqual([]);
});

it("keeps channels and locks apart", async () => {
  const heard = [vi.fn(), vi.fn()] as const;
  await usualDb.listen("news", heard[0]);
  await otherDb.listen("news", heard[1]);
  await usualDb.query("select pg_notify('news', 'usual')");
  await otherDb.query("select pg_notify($1, 'other')", ["news"]);
  await usualDb.query("select pg_notify('news', 'last')");
  await vi.waitFor(() => expect(heard.map(({ mock }) => mock.calls.join())).toEqual(["usual,last", "other"]), 20_000);

  const lockOf = (db: typeof usualDb) =>
    db.transaction(async (tx) => {
      await tx.query("select pg_advisory_xact_lock(hashtext('fourfold.seals'))");
      return tx.query("select objid::text from pg_locks where locktype = 'advisory' and pid = pg_backend_pid()");
    });
  expect(await lockOf(otherDb)).not.toEqual(await lockOf(usualDb));
});

it("backs up one schema alone, and restores it under another name", async () => {
  const file = join(scratchFolder(), "backup.gz");
  await backUp(otherDb, file);
  const copy = await testApp({ database, schema: "fourfold_copy" });
  await restore(servicesOf(copy).db, file);
  expect((await copy.document("fourfold.notes")).text).toBe(TEXT);
  expect([(await copy.runs()).items, (await copy.verifyAudit()).problems]).toEqual([(await other.runs()).items, []]);
});

it("is named in the CLI by a flag, which beats the variable", async () => {
  const env = { FOURFOLD_DATABASE: database, FOURFOLD_SCHEMA: "user" };
  const found = async (...flags: string[]) => (await runCli(["documents", "--json", ...flags], { env })).json().items;
  expect(await Promise.all([found(), found("--schema", "fourfold")])).toMatchObject([[{ id: "fourfold.notes" }], []]);
});

it("refuses a name that is unsafe, and a schema that is another program's", async () => {
  for (const schema of ["", "Billing", 'a"; drop schema fourfold; --', "public", "pg_temp", "x".repeat(41)]) {
    await expect(testApp({ database, schema })).rejects.toMatchObject({ code: "invalid_config" });
  }
  await usualDb.exec("create schema shop; create table shop.migrations (version integer)");
  await expect(openDatabase(database, "shop")).rejects.toThrow("another program's tables, such as migrations");
});

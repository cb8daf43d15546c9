import { readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync, gzipSync } from "node:zlib";
import { describe, expect, it, vi } from "vitest";
import { servicesOf } from "../../runtime/fourfold.js";
import { testApp } from "../../testing/app.js";
import { scratchFolder, testDatabase } from "../../testing/database.js";
import { carol, createDesk } from "../../testing/desk.js";
import { dumpTables } from "../../testing/tables.js";
import { verifyAudit } from "../audit/verify.js";
import { migrateTo, SCHEMA_VERSION, schemaVersion } from "../migrate.js";
import { backUp } from "./back-up.js";
import { indexesOf, sequencesOf, tablesOf } from "./catalog.js";
import { restore } from "./restore.js";

const desk = createDesk();
const embeddings = { id: "lengths", embed: async (texts: string[]) => texts.map((text) => [100, text.length, 1 / 3]) };
const options = { workflows: desk.workflows, embeddings };
const app = await testApp(options);
const { db, key } = servicesOf(app);
const folder = scratchFolder();
const file = join(folder, "backup.gz");

await app.ingest([
  { id: "returns", text: "Unused items may be returned within 30 days.", roles: ["a,b", 'quo"te', "NULL"] },
  { id: "odd", text: `Line\u2028separator, \\N, "null", tab\t, 😀\r\n${"long ".repeat(20_000)}` },
]);
await app.ask("Within how many days may unused items be returned?", { conversationId: "c" });
await app.erase({ runId: (await app.execute("refund_order", { orderId: "1" })).runId });
await app.state("totals").set("count", 1);
const waiting = await app.execute("refund_order", { orderId: "91" });
const queued = await app.enqueue({ workflow: "refund_order", input: { orderId: "2" } });
const head = await app.auditHead();
const summary = await backUp(db, file);
const empty = await testDatabase();

async function contentsOf(from: typeof db) {
  const [dump, tables] = [await dumpTables(from), await tablesOf(from)];
  const rows = tables.map(({ name }) => [name, dump[name]]);
  return { rows, indexes: await indexesOf(from, tables), sequences: await sequencesOf(from) };
}

describe("a backup", () => {
  it("restores every row, index and sequence, and what waited or was queued goes on", async () => {
    const moved = await testApp(options);
    expect(await restore(servicesOf(moved).db, file)).toEqual(summary);
    const contents = await contentsOf(servicesOf(moved).db);
    expect(contents).toEqual(await contentsOf(db));
    expect(contents.indexes.some(({ definition }) => definition.includes("USING hnsw"))).toBe(true);
    expect(await moved.verifyAudit({ head })).toMatchObject({ ok: true });

    await moved.ingest([{ id: "new", text: "Parcels are shipped within two days." }]);
    expect((await moved.search("parcels shipped"))[0]?.documentId).toBe("new");
    expect((await moved.decide(waiting.review?.id ?? "", { decision: "approve", principal: carol })).status).toBe(
      "completed",
    );
    await moved.work();
    await vi.waitFor(async () => expect((await moved.run(queued.runId)).status).toBe("completed"), 60_000);
    expect([desk.effectsOn("91"), desk.effectsOn("2")]).toEqual([["refund"], ["refund"]]);
  });

  it("can be read by its owner alone, and leaves no draft behind when it cannot be written", async () => {
    await expect(backUp(db, join(folder, "missing", "backup.gz"))).rejects.toThrow("Cannot write");
    expect([readdirSync(folder), statSync(file).mode & 0o777]).toEqual([["backup.gz"], 0o600]);
  });

  it("is not restored over a database that has rows", async () => {
    await expect(restore(db, file)).rejects.toThrow("not empty");
  });

  const bytes = readFileSync(file);
  const lines = gunzipSync(bytes)
    .toString()
    .split(/(?<=\n)/);
  it.each([
    ["cut in half", bytes.subarray(0, bytes.length / 2), "truncated"],
    ["short of its checksum", bytes.subarray(0, -4), "truncated"],
    [
      "with a wrong checksum",
      Buffer.concat([bytes.subarray(0, -8), Buffer.alloc(4), bytes.subarray(-4)]),
      /damaged|does not begin/,
    ],
    ["without its end", gzipSync(lines.slice(0, -1).join("")), "truncated"],
    ["without one of its batches", gzipSync(lines.toSpliced(1, 1).join("")), "damaged"],
    ["that is empty", Buffer.alloc(0), "does not begin"],
    ["of another kind", Buffer.from("-- PostgreSQL database dump"), "does not begin"],
    ["of a newer Fourfold", gzipSync(lines.join("").replace(/"schema":\d+/, '"schema":999')), "Upgrade"],
  ])("is refused, and nothing of it is kept, when it is a file %s", async (_, content, reason) => {
    const [bad, before] = [join(scratchFolder(), "bad.gz"), await dumpTables(empty)];
    writeFileSync(bad, content);
    await expect(restore(empty, bad)).rejects.toThrow(reason);
    expect(await dumpTables(empty)).toEqual(before);
  });

  it("is of one moment, though runs are being written", async () => {
    const busy = join(scratchFolder(), "busy.gz");
    let writing = true;
    const writer = (async () => {
      while (writing) await app.execute("refund_order", { orderId: "3" });
    })();
    await backUp(db, busy).finally(() => {
      writing = false;
    });
    await writer;
    const copy = await testDatabase();
    await restore(copy, busy);
    expect((await verifyAudit(copy, [key])).problems).toEqual([]);
  });

  it("of an earlier schema is loaded as that, and then migrated", async () => {
    const old = join(scratchFolder(), "old.gz");
    await empty.transaction(async (tx) => {
      await tx.exec("drop schema fourfold cascade");
      await migrateTo(tx, 4);
      await tx.exec("insert into fourfold.calibrations (pattern, model, calibration) values ('reasoner', '', '{}')");
    });
    expect(await backUp(empty, old)).toMatchObject({ schema: 4 });
    const current = await testDatabase();
    await restore(current, old);
    expect(await schemaVersion(current)).toBe(SCHEMA_VERSION);
    expect(await current.query("select pattern from fourfold.calibrations")).toEqual([{ pattern: "reasoner" }]);
  });
});

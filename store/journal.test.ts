import { emptyCheckpoint } from "@langchain/langgraph-checkpoint";
import { v7 as uuid } from "uuid";
import { describe, expect, it, vi } from "vitest";
import { FourfoldError } from "../core/errors.js";
import { testDatabase } from "../testing/database.js";
import { loadSigningKey } from "./audit/signing-key.js";
import { verifyAudit } from "./audit/verify.js";
import { Saver } from "./checkpoints/saver.js";
import { readEvents } from "./events.js";
import { createGroupCommit } from "./group-commit.js";
import { Journal, type JournalOptions } from "./journal.js";

const db = await testDatabase();
const key = loadSigningKey();
const options = { db, key, leaseMs: 60_000, groupCommit: createGroupCommit(db) };
const saver = new Saver(db);

const note = (value: unknown) => ({ type: "observed", key: "note", value }) as const;
const evidence = {
  id: "e1",
  kind: "record",
  source: "crm",
  text: "t",
  retrievedAt: "",
  documentId: "d",
  version: 1,
  start: 0,
} as const;
const lapse = (runId: string) => db.query("update fourfold.runs set lease_until = '2000-01-01' where id = $1", [runId]);

async function begin(through: JournalOptions = options) {
  const journal = Journal.create(through, { id: uuid() });
  journal.append(note("first"));
  await journal.commit();
  return journal;
}

function stageAll(journal: Journal) {
  journal.append({ type: "evidence.added", evidence });
  const checkpoint = { ...emptyCheckpoint(), channel_values: { step: 1 }, channel_versions: { step: 1 } };
  const config = { configurable: { thread_id: journal.runId, journal } };
  return saver.put(config, checkpoint, { source: "loop", step: 1, parents: {} }, { step: 1 });
}

async function stored(runId: string) {
  const [counts] = await db.query(
    `select (select count(*) from fourfold.audit_log where run_id = $1) as log,
            (select count(*) from fourfold.evidence_ledger where run_id = $1) as ledger,
            (select count(*) from fourfold.checkpoints where thread_id = $1) as checkpoints`,
    [runId],
  );
  return counts;
}

describe("a run's journal", () => {
  it("commits checkpoint, log and ledger together, or none of them", async () => {
    const [kept, lost] = [await begin(), await begin()];
    await stageAll(kept);
    await kept.commit();
    await stageAll(lost);
    await expect(lost.commit({ alongside: () => Promise.reject(new Error("no")) })).rejects.toThrow("no");
    expect(await stored(kept.runId)).toEqual({ log: 2, ledger: 1, checkpoints: 1 });
    expect(await stored(lost.runId)).toEqual({ log: 1, ledger: 0, checkpoints: 0 });
  });

  it("writes an outcome with the commit that follows in the same turn, or else by itself", async () => {
    const commits: number[] = [];
    const journal = await begin({ ...options, onCommit: (_, events) => commits.push(events.length) });
    journal.append(note("outcome"));
    const riding = journal.commitThisTurn();
    await Promise.resolve();
    journal.append(note("next intent"));
    await Promise.all([journal.commit(), riding]);

    // The timer that writes behind must not be what saves it.
    vi.useFakeTimers({ toFake: ["setTimeout"] });
    journal.append(note("outcome"));
    const alone = journal.commitThisTurn();
    vi.useRealTimers();
    await alone;
    expect(commits).toEqual([1, 2, 1]);
  });

  it("tells whoever did not wait for an outcome's commit that it was lost", async () => {
    const journal = await begin();
    await db.query("update fourfold.runs set lease_token = 'another' where id = $1", [journal.runId]);
    journal.append(note("outcome"));
    await expect(journal.commitThisTurn()).rejects.toMatchObject({ code: "lease_lost" });
  });

  it("joins commits that wait together, but never to one that does more than log", async () => {
    const commits: number[] = [];
    const journal = await begin({ ...options, onCommit: (_, events) => commits.push(events.length) });
    await Promise.all(
      [{}, {}, {}, { alongside: async () => {} }, {}, {}].map((each) => {
        journal.append(note("side by side"));
        return journal.commit(each);
      }),
    );
    expect(commits).toEqual([1, 3, 1, 2]);
    expect(await verifyAudit(db, [key])).toMatchObject({ ok: true });
  });

  it("keeps the log of an ended run, and drops its checkpoints", async () => {
    const journal = await begin();
    await stageAll(journal);
    await journal.commit();
    journal.append({ type: "run.ended", result: { claims: [] } as never });
    await journal.commit({ status: "completed" });
    expect(await stored(journal.runId)).toEqual({ log: 3, ledger: 1, checkpoints: 0 });
    await expect(Journal.load(options, journal.runId)).rejects.toMatchObject({ code: "lease_lost" });
  });

  it("cannot be taken over while its lease holds", async () => {
    const holder = await begin();
    const other = await Journal.load(options, holder.runId);
    other.append({ type: "run.resumed", cause: "recovery" });
    await expect(other.commit()).rejects.toMatchObject({ code: "lease_lost" });
  });

  it("commits nothing for a holder who stalled, even once the successor's lease has lapsed too", async () => {
    const stalled = await begin();
    await lapse(stalled.runId);
    const successor = await Journal.load(options, stalled.runId);
    successor.append({ type: "run.resumed", cause: "recovery" });
    await successor.commit();
    await lapse(stalled.runId);

    await stageAll(stalled);
    await expect(stalled.commit()).rejects.toMatchObject({ code: "lease_lost" });
    expect(await stored(stalled.runId)).toEqual({ log: 2, ledger: 0, checkpoints: 0 });
  });

  it("lets one run's lost lease or bad commit fail that run alone, when they share a write", async () => {
    const [sound, overtaken, bad] = await Promise.all([begin(), begin(), begin()]);
    await db.query("update fourfold.runs set lease_token = 'another' where id = $1", [overtaken.runId]);
    bad.stage({ checkpoints: [{ namespace: "", id: "1" } as never], values: [], writes: [] });
    const journals = [sound, overtaken, bad];
    for (const journal of journals) journal.append(note("second"));
    const outcomes = await Promise.allSettled(journals.map((journal) => journal.commit()));
    expect(outcomes).toMatchObject([
      { status: "fulfilled" },
      { reason: { code: "lease_lost" } },
      { reason: { code: "23502" } },
    ]);
    expect(await Promise.all(journals.map(({ runId }) => stored(runId)))).toMatchObject([
      { log: 2 },
      { log: 1 },
      { log: 1 },
    ]);
  });

  it("logs an event once when the answer to its commit was lost", async () => {
    let losing = false;
    const query: typeof db.query = async (sql, params) => {
      const rows = await db.query<never>(sql, params);
      if (!losing) return rows;
      losing = false;
      throw new FourfoldError("database_unreachable", "The connection dropped.", { retryable: true });
    };
    const journal = await begin({ ...options, groupCommit: createGroupCommit({ ...db, query }) });
    losing = true;
    journal.append(note("second"));
    await journal.commit();
    journal.append(note("third"));
    await journal.commit();
    expect(await readEvents(db, journal.runId)).toMatchObject(["first", "second", "third"].map(note));
  });

  it("verifies with many events in a millisecond, numbers that Postgres would rewrite, NULs and broken surrogates", async () => {
    const journal = await begin();
    const value = {
      z: 1e21,
      a: 0.1 + 0.2,
      tiny: 5e-324,
      "nul\0": "a\0b",
      half: "x\ud83d",
      escaped: "\\u0000",
      whole: "😀",
    };
    for (let count = 0; count < 300; count++) journal.append(note(value));
    await journal.commit();
    const { "nul\0": _, ...rest } = value;
    expect((await readEvents(db, journal.runId)).at(-1)).toMatchObject(
      note({ ...rest, "nul\uFFFD": "a\uFFFDb", half: "x\uFFFD" }),
    );
    expect(await verifyAudit(db, [key])).toMatchObject({ ok: true });
  });

  it.each(["audit_log", "evidence_ledger", "seals"])("refuses to update, delete or truncate %s", async (table) => {
    for (const sql of [
      `update fourfold.${table} set at = now()`,
      `delete from fourfold.${table}`,
      `truncate fourfold.${table}`,
    ]) {
      await expect(db.query(sql)).rejects.toThrow("append-only");
    }
  });
});

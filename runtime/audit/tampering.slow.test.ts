import { randomBytes } from "node:crypto";
import { describe, expect, it } from "vitest";
import { hashEntry, hashPayload } from "../../store/audit/chain.js";
import { readEntries } from "../../store/audit/entries.js";
import { eraseEntries } from "../../store/audit/erasures.js";
import { enterKey } from "../../store/audit/known-keys.js";
import { verifyReceipt } from "../../store/audit/receipt.js";
import { loadSigningKey } from "../../store/audit/signing-key.js";
import { verifyAudit } from "../../store/audit/verify.js";
import type { Queryable } from "../../store/database.js";
import { collect, testApp } from "../../testing/app.js";
import { alice, carol, createDesk } from "../../testing/desk.js";
import { seededRandom } from "../../testing/seeded-random.js";
import { rolledBack } from "../../testing/tables.js";
import { type Scene, TAMPERINGS } from "../../testing/tamperings.js";
import { servicesOf } from "../fourfold.js";

const app = await testApp({ workflows: createDesk().workflows });
const { db, key, sealer } = servicesOf(app);
const foreignKey = loadSigningKey(randomBytes(32).toString("hex"));
const refund = (orderId: string) => app.execute("refund_order", { orderId }, { principal: alice });

// A small log with a bit of everything: a passage, a review, an erasure, three seals, and a run that waits.
await app.ingest([{ id: "returns", text: "Unused items may be returned within 30 days of delivery." }]);
const answered = await app.ask("Within how many days may unused items be returned?");
await sealer.seal();
const approved = await app.decide((await refund("91")).review?.id ?? "", { decision: "approve", principal: carol });
await sealer.seal();
const erased = await refund("1");
const { erasureIds } = await app.erase({ runId: erased.runId });
const waiting = await refund("92");
const head = JSON.stringify(await app.auditHead());
const entries = (await collect(readEntries(db))).flat();
const seals = await db.query<Scene["seals"][number]>("select number, runs from fourfold.seals order by number");
const receipts = await Promise.all([answered, approved, erased, waiting].map(({ runId }) => app.receipt(runId)));

function picker(seed: number): Scene["pick"] {
  const random = seededRandom(seed);
  return (items) => items[Math.floor(random() * items.length)] as (typeof items)[number];
}

const problemsAfter = (tamper: (tx: Queryable) => Promise<unknown>) =>
  rolledBack(db, async (tx) => {
    await tamper(tx);
    return (await verifyAudit(tx, [key])).problems;
  });

describe("1,000 seeded tamperings", () => {
  const kinds = Object.entries(TAMPERINGS);
  const EACH = 50;

  it.each(kinds)("are detected and located in the log: %s", async (name, tamper) => {
    for (let round = 0; round < EACH; round++) {
      const seed = EACH * Object.keys(TAMPERINGS).indexOf(name) + round;
      await rolledBack(db, async (tx) => {
        const { needsHead, ...place } = await tamper({ tx, entries, seals, pick: picker(seed) });
        const { problems } = await verifyAudit(tx, [key], { head: needsHead && head });
        expect(problems, `seed ${seed}`).toContainEqual(expect.objectContaining(place));
      });
    }
    expect(await app.verifyAudit({ head })).toMatchObject({ ok: true, problems: [] });
  });

  it("are detected and located in a receipt", () => {
    for (let seed = EACH * kinds.length; seed < 1000; seed++) {
      const pick = picker(seed);
      const receipt = structuredClone(pick(receipts));
      const { text, place } = editReceipt(receipt, pick);
      const check = verifyReceipt(text, [key.pem]);
      expect(check, `seed ${seed}`).toMatchObject({ ok: false, problem: { place: expect.stringMatching(place) } });
    }
    for (const receipt of receipts) expect(verifyReceipt(JSON.stringify(receipt), [key.pem]).ok).toBe(true);
  });
});

describe("the log's verifier", () => {
  const dropPayload = (tx: Queryable) =>
    tx.query("delete from fourfold.payloads where run_id = $1 and seq = 2", [approved.runId]);
  const uncovered = { runId: approved.runId, seq: 2, message: expect.stringContaining("no signed erasure") };

  it("sees through an erasure that is signed with another key", async () => {
    const problems = await problemsAfter(async (tx) => {
      await enterKey(tx, foreignKey, false);
      return eraseEntries(tx, foreignKey, {
        type: "content.erased",
        scope: "run",
        entries: [[approved.runId, 2, 2]],
        inEffect: [],
      });
    });
    expect(problems).toContainEqual(uncovered);
  });

  it("does not let a real erasure cover an entry that it does not name", async () => {
    const problems = await problemsAfter(async (tx) => {
      await dropPayload(tx);
      await tx.query("update fourfold.runs set erasures = $2::text[] where id = $1", [approved.runId, erasureIds]);
    });
    expect(problems).toEqual([uncovered]);
  });

  it("finds a run that only passes for sealed", async () => {
    const { runId } = await refund("2");
    const problems = await problemsAfter((tx) => tx.query("update fourfold.runs set seal = 1 where id = $1", [runId]));
    expect(problems).toContainEqual(expect.objectContaining({ runId }));
  });

  it("raises no false alarm while runs are written, sealed and erased", async () => {
    let writing = true;
    const writers = [1, 2, 3].map(async (writer) => {
      for (let count = 0; count < 6; count++) {
        const { runId } = await refund(`${writer}${count}`);
        await (count % 2 ? app.erase({ runId }) : sealer.seal());
      }
    });
    const written = Promise.all(writers).finally(() => {
      writing = false;
    });
    while (writing) expect((await app.verifyAudit({ head })).problems).toEqual([]);
    await written;
  });

  it("refuses a head that was edited", async () => {
    const edited = head.replace(/"seal":\d+/, '"seal":1');
    await expect(app.verifyAudit({ head: edited })).rejects.toThrow("The head is refused, at log.");
  });

  // This one is not rolled back, so it stands last.
  it("still shows an unsigned entry slipped into a waiting run, after the run has signed over it", async () => {
    const { runId } = waiting;
    const last = entries.findLast((entry) => entry.runId === runId);
    const [seq, at, type] = [(last?.seq ?? 0) + 1, new Date().toISOString(), "observed"];
    const body = JSON.stringify({ type, key: "forged" });
    const payloadHash = hashPayload("salt", body);
    const entry = { runId, seq, type, at, payloadHash, opens: true, keyId: null, ledger: null };
    await db.query(
      `with log as (insert into fourfold.audit_log values ($1, $2, $3, $4, $5, $6)),
            payload as (insert into fourfold.payloads values ($1, $2, 'salt', $7))
       update fourfold.runs set seq = $2, head = $6 where id = $1`,
      [runId, seq, type, at, payloadHash, hashEntry(entry, last?.hash ?? ""), body],
    );
    await app.decide(waiting.review?.id ?? "", { decision: "reject", principal: carol });
    expect((await app.verifyAudit({ runId })).problems).toMatchObject([{ runId, seq: seq + 1 }]);
  });
});

type Container = Record<string, unknown>;

/** Walks to a seeded place in the receipt, and changes, deletes, adds, reorders, repeats or cuts off what is there. */
function editReceipt(receipt: Container, pick: Scene["pick"]): { text: string; place: RegExp } {
  const path: string[] = [];
  let parent = receipt;
  for (;;) {
    path.push(pick(Object.keys(parent)));
    const child = parent[path.at(-1) ?? ""];
    if (typeof child !== "object" || child === null || Object.keys(child).length === 0 || pick([0, 1, 2, 3]) === 0)
      break;
    parent = child as Container;
  }
  const [member = "", index] = path;
  const name = path.at(-1) ?? "";
  const isItem = Array.isArray(receipt[member]) && index !== undefined;
  const place = new RegExp(isItem ? `^${member}\\[${index}\\]` : `^${member}`);
  const original = JSON.stringify(receipt, null, 2);
  const edit = pick(["change", "delete", "add", "reorder", "repeat", "truncate"]);

  if (edit === "truncate") {
    return {
      text: original.slice(0, Math.floor((original.length * pick([1, 7, 33, 50, 81, 99])) / 100)),
      place: /^line /,
    };
  }
  const value = parent[name];
  const list: unknown[] | undefined = Array.isArray(parent) ? parent : undefined;
  if (edit === "repeat" && !list) {
    parent[name] = "HERE";
    const twice = `"forged",${JSON.stringify(name)}:${JSON.stringify(value)}`;
    return { text: JSON.stringify(receipt).replace('"HERE"', () => twice), place };
  }
  if (edit === "delete") list ? list.splice(Number(name), 1) : delete parent[name];
  else if (edit === "add" && list) list.splice(Number(name), 0, { forged: true });
  else if (edit === "add" && path.length > 1) parent.forged = true;
  else if (edit === "reorder" && list) list.push(...list.splice(Number(name), 1));
  if (JSON.stringify(receipt, null, 2) === original) parent[name] = typeof value === "number" ? value + 1 : `${value}x`;
  return { text: JSON.stringify(receipt, null, 2), place };
}

import { createHash, createPublicKey, randomBytes, verify } from "node:crypto";
import { describe, expect, it } from "vitest";
import { verifyReceipt } from "../../store/audit/receipt.js";
import { signDocument } from "../../store/audit/signed-document.js";
import { loadSigningKey } from "../../store/audit/signing-key.js";
import { testApp } from "../../testing/app.js";
import { alice, bob, carol, createDesk } from "../../testing/desk.js";
import { servicesOf } from "../fourfold.js";

const seed = randomBytes(32);
const app = await testApp({ workflows: createDesk().workflows, signingKey: seed.toString("hex") });
const { db, key } = servicesOf(app);

const QUESTION = "Within how many days may unused items be returned?";
const POLICY = "Unused items may be returned within 30 days of delivery.";
await app.ingest([{ id: "returns", title: "Rückgabe \u2028 😀 \uFFFD", text: POLICY }]);
const answered = await app.ask(QUESTION, { principal: alice });
const text = JSON.stringify(await app.receipt(answered.runId), null, 2);
const problemOf = (edited: string) => {
  const check = verifyReceipt(edited, [key.pem]);
  return check.ok ? undefined : check.problem;
};

describe("a receipt", () => {
  it("tells the request, route, evidence, quotes, checks and outcome of an answer", () => {
    expect(verifyReceipt(text, [key.pem])).toMatchObject({
      ok: true,
      receipt: {
        request: { request: QUESTION, principal: alice },
        route: { pattern: "synthesizer" },
        evidence: [{ documentId: "returns", text: POLICY }],
        quotes: [{ citations: [{ quote: POLICY }] }],
        checks: [{ type: "claim.accepted" }],
        outcome: { status: "completed", answer: answered.answer },
      },
    });
  });

  it("tells who approved what, and what was then done, in the parts of a compound request too", async () => {
    const { runId, review } = await app.ask(`${QUESTION} Then refund order 9042.`, { principal: alice });
    expect((await app.receipt(runId)).outcome).toMatchObject({ status: "awaiting_review" });
    await app.decide(review?.id ?? "", { decision: "approve", principal: carol, note: "Checked by phone." });
    const { outcome, parts } = await app.receipt(runId);
    expect(outcome).toMatchObject({ status: "completed" });
    expect(parts[0]?.evidence).toMatchObject([{ text: POLICY }]);
    expect(parts[1]?.approvals).toMatchObject([
      { type: "review.opened" },
      { type: "review.closed", verdict: { status: "approved", by: carol, note: "Checked by phone." } },
    ]);
    expect(parts[1]?.actions.slice(-2)).toMatchObject([
      { type: "call.started", tool: "refund", args: { orderId: "9042" } },
      { type: "call.finished" },
    ]);
    expect(parts[1]?.checks).toContainEqual(
      expect.objectContaining({ check: expect.objectContaining({ kind: "approval", passed: true }) }),
    );
  });

  it("shows erased content as erased", async () => {
    const { runId } = await app.execute("refund_order", { orderId: "quokka" });
    const { erasureIds } = await app.erase({ runId });
    const receipt = await app.receipt(runId);
    expect(JSON.stringify(receipt)).not.toContain("quokka");
    expect(receipt).toMatchObject({
      request: { erased: true },
      actions: [
        { type: "call.started", erased: true },
        { type: "call.finished", erased: true },
      ],
      outcome: { erased: true },
      erasures: [{ id: erasureIds[0], scope: "run", first: 1 }],
    });
  });

  it("is given, like the run's verification, only to its own principal and to admins", async () => {
    const { runId } = answered;
    expect(await app.verifyAudit({ runId, principal: alice })).toMatchObject({ ok: true, runs: 1 });
    await expect(app.receipt(runId, { principal: bob })).rejects.toMatchObject({ code: "not_found" });
    await expect(app.verifyAudit({ runId, principal: bob })).rejects.toMatchObject({ code: "not_found" });
    await expect(app.verifyAudit({ principal: alice })).rejects.toMatchObject({ code: "forbidden" });
  });

  it("is checked against a public or a private key, in any of their forms", () => {
    const bare = key.pem.split("\n")[1] ?? "";
    for (const given of [
      key.pem,
      key.pem.replaceAll("\n", "\\n"),
      bare,
      seed.toString("hex"),
      seed.toString("base64"),
    ]) {
      expect(verifyReceipt(text, [given]).ok).toBe(true);
    }
    expect(() => verifyReceipt(text, ["nonsense"])).toThrow("not an Ed25519 key");
    expect(() => verifyReceipt(text, [])).toThrow("Invalid keys");
  });

  it("survives being laid out anew", () => {
    const reversed = Object.fromEntries(Object.entries(JSON.parse(text)).reverse());
    expect(
      problemOf(`\uFEFF${JSON.stringify(reversed).replace('"seq":1,', '"seq":1.0,').replace("ü", "\\u00fc")}\r\n`),
    ).toBeUndefined();
  });

  it("is refused when it is signed with another key, even one that it carries", () => {
    const other = loadSigningKey(randomBytes(32).toString("hex"));
    const { proof: _, format, ...content } = JSON.parse(text);
    const forged = JSON.stringify(signDocument(format, { ...content, publicKey: other.pem }, other));
    expect(problemOf(forged)).toEqual({ place: "proof.keyId", message: expect.stringContaining(other.id) });
    expect(problemOf(forged.replace(`"keyId":"${other.id}"`, `"keyId":"${key.id}"`))?.message).toContain(
      "signature is wrong",
    );
  });

  it.each([
    ["an empty file", "", "line 1", "truncated"],
    ["a cut file", text.slice(0, 100), "line 4", "truncated"],
    ["other JSON", '{"name":"x"}', "format", "not a fourfold.receipt.1"],
    ["null", "null", "format", "not a fourfold.receipt.1"],
    ["a page", "<html>", "its text", "not JSON"],
    ["a changed quote", text.replace(`"quote": "Unused`, `"quote": "Used`), "quotes[0]", "changed"],
    ["a repeated key", text.replace('"answer":', '"\\u0061nswer": "No.", "answer":'), "outcome.answer", "twice"],
    ["a number that rounds back", text.replace('"seq": 1,', '"seq": 0.99999999999999999,'), "request.seq", "digits"],
    ["a NUL for its stand-in", text.replace("\uFFFD", "\\u0000"), "evidence[0]", "changed"],
    ["half a surrogate pair", text.replace("\uFFFD", "\\ud800"), "evidence[0]", "changed"],
    ["an added __proto__", text.replace("{", '{"__proto__": {},'), "__proto__", "added"],
    ["a note in the proof", text.replace('"keyId":', '"note": "Approved.", "keyId":'), "proof", "edited"],
    ["nesting without end", text.replace("{", `{"deep": ${"[".repeat(1e5)}${"]".repeat(1e5)},`), "deep", "added"],
  ])("is refused, with the reason and the place: %s", (_, edited, place, reason) => {
    expect(problemOf(edited)).toEqual({ place, message: expect.stringContaining(reason) });
  });
});

// Written from store/audit/README.md alone, with none of Fourfold's code.
describe("someone else's verifier", () => {
  const H = (data: string | Buffer) => createHash("sha256").update(data).digest("hex");
  const J = (value: unknown): string => {
    if (Array.isArray(value)) return `[${value.map(J)}]`;
    if (typeof value !== "object" || value === null) return JSON.stringify(value);
    const members = Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1));
    return `{${members.map(([name, member]) => `${J(name)}:${J(member)}`)}}`;
  };
  const publicKey = createPublicKey(key.pem);
  const keyId = H(publicKey.export({ format: "der", type: "spki" }).subarray(-32)).slice(0, 16);
  const signed = (hash: string, signature: string) =>
    verify(null, Buffer.from(hash), publicKey, Buffer.from(signature, "base64"));
  const ZEROS = "0".repeat(64);

  function accepts(document: string): boolean {
    const { proof, ...members } = JSON.parse(document);
    const digest = (value: unknown) => (Array.isArray(value) ? value.map((item) => H(J(item))) : H(J(value)));
    const digests = Object.fromEntries(Object.entries(members).map(([name, value]) => [name, digest(value)]));
    return J(digests) === J(proof.digests) && signed(H(J(["fourfold.proof.1", keyId, digests])), proof.signature);
  }

  it("accepts a receipt and a head, and refuses an edited receipt", async () => {
    expect([accepts(text), accepts(JSON.stringify(await app.auditHead()))]).toEqual([true, true]);
    expect(accepts(text.replace("30 days", "90 days"))).toBe(false);
  });

  it("gets every entry's and every seal's hash, and accepts their signatures", async () => {
    type Row = Record<"run_id" | "type" | "payload_hash" | "hash" | "signature" | "runs" | "salt" | "body", string> & {
      seq: number;
      number: number;
      at: Date;
      key_id: string | null;
      ledger: string[] | null;
    };
    const entries = await db.query<Row>(
      `select l.*, salt, body, case when e.seq is not null then array[evidence_id, kind, source] end as ledger
       from fourfold.audit_log l left join fourfold.payloads using (run_id, seq)
       left join fourfold.evidence_ledger e using (run_id, seq) order by run_id, seq`,
    );
    for (const [index, { run_id, seq, type, at, payload_hash, key_id, ledger, ...row }] of entries.entries()) {
      const before = seq === 1 ? undefined : entries[index - 1];
      const opens = !before || before.key_id !== null;
      const fields = [before?.hash ?? ZEROS, run_id, seq, type, at.toISOString(), payload_hash, opens, key_id, ledger];
      expect(H(J(["fourfold.entry.1", ...fields]))).toBe(row.hash);
      if (row.body !== null) expect(H(`${row.salt}\n${row.body}`)).toBe(payload_hash);
      if (key_id !== null) expect([key_id, signed(row.hash, row.signature)]).toEqual([keyId, true]);
    }

    const seals = await db.query<Row>("select * from fourfold.seals order by number");
    for (const [index, { number, at, runs, key_id, hash, signature }] of seals.entries()) {
      expect(
        H(J(["fourfold.seal.1", seals[index - 1]?.hash ?? ZEROS, number, at.toISOString(), H(runs), key_id])),
      ).toBe(hash);
      expect(signed(hash, signature)).toBe(true);
    }
    const { log } = JSON.parse(text);
    expect(seals.flatMap(({ runs }) => JSON.parse(runs))).toContainEqual([answered.runId, log.seq, log.hash]);
  });
});

describe("a run whose chain does not verify", () => {
  it("gets no receipt and a failed mark, while other runs keep theirs", async () => {
    const { runId } = await app.execute("refund_order", { orderId: "7" });
    await db.query(`update fourfold.payloads set body = replace(body, '"7"', '"8"') where run_id = $1`, [runId]);
    await expect(app.receipt(runId)).rejects.toMatchObject({
      code: "audit_failed",
      message: expect.stringContaining(`run ${runId}, entry 1`),
    });
    expect((await app.verifyAudit({ runId })).ok).toBe(false);
    expect((await app.verifyAudit({ runId: answered.runId })).ok).toBe(true);
  });

  it("gets no receipt when one of its parts has been removed", async () => {
    const { runId } = await app.ask(`${QUESTION} Then refund order 1042.`);
    await db.transaction(async (tx) => {
      await tx.exec("set local session_replication_role = replica");
      for (const table of ["audit_log", "payloads", "evidence_ledger"]) {
        await tx.query(`delete from fourfold.${table} where run_id = $1`, [`${runId}.2`]);
      }
      await tx.query("delete from fourfold.runs where id = $1", [`${runId}.2`]);
    });
    await expect(app.receipt(runId)).rejects.toThrow(`run ${runId}.2`);
  });
});

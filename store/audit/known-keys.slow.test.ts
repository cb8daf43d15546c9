import { describe, expect, it } from "vitest";
import { servicesOf } from "../../runtime/fourfold.js";
import { createServer } from "../../server/index.js";
import { testApp } from "../../testing/app.js";
import { runningDatabase } from "../../testing/database.js";
import { createDesk } from "../../testing/desk.js";
import { enterKey } from "./known-keys.js";
import { recordLostKey } from "./lost-keys.js";
import { loadSigningKey, type SigningKey } from "./signing-key.js";

const [A, B, C] = ["a", "b", "c"].map((digit) => digit.repeat(64)) as [string, string, string];
const [a, b, c] = [A, B, C].map(loadSigningKey) as [SigningKey, SigningKey, SigningKey];
const { workflows } = createDesk();
const STRANGER = { code: "invalid_config", message: expect.stringContaining("lost-key") };
const WITHDRAWN = { code: "invalid_config", message: expect.stringContaining("no longer write") };

async function fleet() {
  const database = await runningDatabase();
  const open = (signingKey?: string, ...trusted: SigningKey[]) =>
    testApp({ database, workflows, signingKey, trustedKeys: trusted.map(({ pem }) => pem) });
  return { open, first: await open(A) };
}
const act = (app, orderId = "1") => app.execute("refund_order", { orderId });

describe("the keys that a database knows", () => {
  it("let a stranger do what is not logged, and never sign, even before anything is logged", async () => {
    const { open, first } = await fleet();
    await expect(act(await open())).rejects.toMatchObject(STRANGER);
    const { runId } = await act(first);
    const stray = await open();
    const signing = [
      () => act(stray),
      () => stray.enqueue("Hello"),
      () => stray.receipt(runId),
      () => stray.auditHead(),
      () => stray.erase({ runId }),
      () => stray.work(),
      () => createServer(stray, { port: 0 }).listen(),
    ];
    for (const attempt of signing) await expect(attempt()).rejects.toThrow("lost-key");
    expect((await stray.run(runId)).status).toBe("completed");
    await stray.state("shop").set("open", true);
    await stray.ingest([{ id: "hours", text: "We open at nine." }]);
    await stray.close();
    await first.auditHead();
    expect(await first.verifyAudit()).toMatchObject({ ok: true, runs: 1 });
  });

  it("take a successor that trusts the present key, and not one that trusts only a retired key", async () => {
    const { open, first } = await fleet();
    await act(first);
    const second = await open(B, a);
    await act(second);
    await expect(act(await open(C, a))).rejects.toMatchObject(STRANGER);
    await act(first);
    expect(await second.verifyAudit()).toMatchObject({ ok: true, runs: 3 });
  });

  it("give up a key that was made, and signed nothing, for one that is given", async () => {
    const database = await runningDatabase();
    const keyless = await testApp({ database, workflows });
    const keyed = await testApp({ database, workflows, signingKey: A });
    expect(await act(keyed)).toMatchObject({ status: "completed" });
    await expect(act(keyless)).rejects.toMatchObject(WITHDRAWN);
    await servicesOf(keyless).sealer.seal();
    expect(await keyed.verifyAudit()).toMatchObject({ ok: true, runs: 1 });
  });
});

describe.each([
  ["whose public half the database has", "select"],
  ["of which it has only the id", "update fourfold.signing_keys set public_key = null"],
])("a lost key %s", (_, forget) => {
  it("is vouched for, in the log, for what it signed until then and nothing more", async () => {
    const { open, first } = await fleet();
    const { db } = servicesOf(first);
    await first.erase({ runId: (await act(first)).runId });
    const waiting = await act(first, "91");
    await db.query(forget);
    await expect(recordLostKey(db, b, "0123")).rejects.toMatchObject({ code: "not_found" });
    await recordLostKey(db, b, a.id);

    const second = await open(B);
    await second.decide(waiting.review.id, { decision: "approve" });
    expect((await second.receipt(waiting.runId)).outcome).toMatchObject({ status: "completed" });
    await expect(act(await open(A))).rejects.toMatchObject(STRANGER);
    await second.close();
    await recordLostKey(db, c, b.id);
    const third = await open(C);
    expect(await third.verifyAudit()).toMatchObject({ ok: true, problems: [] });

    await expect(act(first)).rejects.toMatchObject(WITHDRAWN);
    expect((await third.verifyAudit()).ok).toBe(true);

    await enterKey(db, a, false);
    await act(first);
    expect((await third.verifyAudit()).problems[0]?.message).toContain(`key ${a.id}, which is not trusted`);
  });
});

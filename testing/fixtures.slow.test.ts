import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { verifyReceipt } from "../index.js";
import { servicesOf } from "../runtime/fourfold.js";
import { principalOfKey } from "../server/access/api-keys.js";
import { restore } from "../store/backup/restore.js";
import { SCHEMA_VERSION } from "../store/migrate.js";
import { openDatabase } from "../store/open.js";
import { testApp } from "./app.js";
import { ROOT } from "./cli.js";
import { runningDatabase, scratchFolder } from "./database.js";
import { alice, createDesk } from "./desk.js";
import { ended, until } from "./queue.js";

const FIXTURES = join(ROOT, "testing/fixtures");
const releases = readdirSync(FIXTURES).filter((name) => name.startsWith("schema-"));

const OPENERS = {
  async folder(fixture: string) {
    const folder = scratchFolder();
    execFileSync("tar", ["-xzf", join(fixture, "folder.tar.gz"), "-C", folder]);
    return folder;
  },
  async backup(fixture: string) {
    const location = await runningDatabase();
    const db = await openDatabase(location);
    await restore(db, join(fixture, "backup")).finally(() => db.close());
    return location;
  },
};

it("has a fixture of the current schema", () => {
  expect(releases).toContain(`schema-${SCHEMA_VERSION}`);
});

describe.each(releases)("what %s stored", (release) => {
  const hasFolder = readdirSync(join(FIXTURES, release)).includes("folder.tar.gz");
  const forms: (keyof typeof OPENERS)[] = hasFolder ? ["folder", "backup"] : ["backup"];
  it.each(forms)("opens whole from its %s, and its unfinished runs go on", async (form) => {
    const stored = JSON.parse(readFileSync(join(FIXTURES, release, "stored.json"), "utf8"));
    const { workflows, awaitParcel, effectsOn } = createDesk();
    const database = await OPENERS[form](join(FIXTURES, release));
    const app = await testApp({ database, workflows: [...workflows, awaitParcel], trustedKeys: [stored.publicKey] });

    expect(await app.verifyAudit({ head: stored.head })).toMatchObject({ ok: true, problems: [] });
    expect(verifyReceipt(stored.receipt, [stored.publicKey])).toMatchObject({ ok: true });
    expect((await app.run(stored.answer.runId)).result).toMatchObject(stored.answer);
    expect(await app.run(stored.erased)).toMatchObject({ request: null });
    expect((await app.document("returns", { version: 1 })).text).toContain("30 days");
    expect((await app.staleAnswers()).items).toMatchObject([{ runId: stored.answer.runId }]);
    expect((await app.ask("What is the return window?")).answer).toContain("14 days");
    expect([await app.search("salaries"), await app.search("salaries", { principal: alice })]).toMatchObject([
      [{}],
      [],
    ]);
    expect(await app.state("shop").get("open")).toBe(true);
    expect(await principalOfKey(servicesOf(app).db, stored.apiKey)).toEqual(alice);

    const again = await app.execute("refund_order", { orderId: "1" }, { principal: alice, idempotencyKey: "once" });
    expect(again).toMatchObject(stored.refund);
    await app.decide(stored.waiting.review.id, { decision: "approve" });
    await app.work();
    await ended(app, { runId: stored.queued });
    await app.ask("order 4", { principal: alice, conversationId: "unfinished" });
    expect(["1", "2", "3", "4"].map(effectsOn)).toEqual([[], ["refund"], ["refund"], ["refund"]]);
    if (stored.asked) {
      await app.confirm(stored.asked.confirmation.id, { decision: "no", principal: alice });
      expect([(await app.run(stored.asked.runId)).status, effectsOn("5")]).toEqual(["cancelled", []]);
    }
    if (stored.forParcel) {
      const early = await app.execute("await_parcel", { orderId: "8" }, { principal: alice });
      await app.publish("parcel", {}, { key: "7" });
      for (const { runId } of [stored.questioned, stored.forParcel, early]) {
        await until(async () => (await app.run(runId)).status === "needs_input");
        await app.ask("visa", { principal: alice, conversationId: runId });
      }
      expect(["6", "7", "8"].map(effectsOn)).toEqual([["refund"], ["refund"], ["reserve", "reserve", "refund"]]);
    }
    const undone = await app.undo(again.runId, { reason: "It was the wrong order." });
    expect([undone.status, effectsOn("1")]).toEqual(["completed", ["undo refund"]]);
    expect(await app.verifyAudit()).toMatchObject({ ok: true });
  });
});

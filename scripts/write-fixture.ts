// Run once for each new migration: npm run build && npx jiti scripts/write-fixture.ts [--folder]
// It stores one of everything as a backup, for testing/fixtures.slow.test.ts to open in every later release. Give --folder for
// a schema that is released, to keep its database folder too, which takes 5 MB.
import { execFileSync } from "node:child_process";
import { randomBytes } from "node:crypto";
import { existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Result } from "../core/result.js";
import { createFourfold, servicesOf } from "../runtime/fourfold.js";
import { createApiKey } from "../server/access/api-keys.js";
import { backUp } from "../store/backup/back-up.js";
import { SCHEMA_VERSION } from "../store/migrate.js";
import { alice, createDesk } from "../testing/desk.js";

const target = `testing/fixtures/schema-${SCHEMA_VERSION}`;
if (existsSync(target)) throw new Error(`${target} exists, and a released fixture never changes.`);
mkdirSync(target, { recursive: true });

const folder = mkdtempSync(join(tmpdir(), "fourfold-fixture-"));
const signingKey = randomBytes(32).toString("hex");
const desk = createDesk();
const app = await createFourfold({
  database: folder,
  signingKey,
  workflows: [...desk.workflows, desk.awaitParcel],
  model: null,
  embeddings: null,
});
const { db, key } = servicesOf(app);

await app.ingest([
  { id: "returns", text: "Items may be returned within 30 days of delivery." },
  { id: "salaries", text: "Salaries are paid on the 25th.", roles: ["payroll"] },
]);
const answer = await app.ask("What is the return window?", { principal: alice });
await app.feedback(answer.runId, { verdict: "right", principal: alice });
await app.ingest([{ id: "returns", text: "Items may be returned within 14 days of delivery." }]);
const refund = await app.execute("refund_order", { orderId: "1" }, { principal: alice, idempotencyKey: "once" });
const first = await app.execute("two_approvals", { orderId: "2" }, { principal: alice });
const waiting = await app.decide(first.review?.id ?? "", { decision: "approve" });
await app.ask("Please refund my order", { principal: alice, conversationId: "unfinished" });
const asked = await app.ask("refund order 5 if you can", { principal: alice });
const erased = await app.ask("When are salaries paid?");
await app.erase({ runId: erased.runId });
await app.state("shop").set("open", true);
const parcel = (orderId: string): Promise<Result> => app.execute("await_parcel", { orderId }, { principal: alice });
await app.publish("parcel", {}, { key: "6" });
const sixth = await parcel("6");
const [questioned = sixth] = await app.recover();
const forParcel = await parcel("7");
await app.publish("parcel", {}, { key: "8" });
const queued = await app.enqueue({ workflow: "refund_order", input: { orderId: "3" } });

const stored = {
  ...{ answer, refund, waiting, asked, questioned, forParcel, erased: erased.runId, queued: queued.runId },
  publicKey: key.pem,
  apiKey: (await createApiKey(db, alice)).key,
  head: await app.auditHead(),
  receipt: JSON.stringify(await app.receipt(answer.runId)),
};
writeFileSync(join(target, "stored.json"), `${JSON.stringify(stored, null, 2)}\n`);
await backUp(db, join(target, "backup"));
await app.close();
if (process.argv.includes("--folder"))
  execFileSync("tar", ["-czf", join(target, "folder.tar.gz"), "-C", folder, "postgres"]);
rmSync(folder, { recursive: true });

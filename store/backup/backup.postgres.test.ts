import { join } from "node:path";
import { expect, it } from "vitest";
import { servicesOf } from "../../runtime/fourfold.js";
import { testApp } from "../../testing/app.js";
import { freshDatabase, scratchFolder } from "../../testing/database.js";
import { carol, createDesk } from "../../testing/desk.js";
import { backUp } from "./back-up.js";
import { restore } from "./restore.js";

it("moves from the embedded database to a server and back, with a review decided on each", async () => {
  const desk = createDesk();
  const embed = async (texts: string[]) => texts.map((text) => [100, text.length, 1 / 3]);
  const open = async (host: "embedded" | "server") =>
    testApp({ database: await freshDatabase(host), workflows: desk.workflows, embeddings: { id: "lengths", embed } });
  const file = join(scratchFolder(), "backup.gz");

  let app = await open("embedded");
  await app.ingest([{ id: "returns", text: "Unused items may be returned within 30 days." }]);
  const hits = await app.search("returning unused items");
  await app.erase({ runId: (await app.execute("refund_order", { orderId: "2" }, { conversationId: "c" })).runId });
  let result = await app.execute("two_approvals", { orderId: "1" });
  for (const host of ["server", "embedded"] as const) {
    const head = await app.auditHead();
    await backUp(servicesOf(app).db, file);
    await app.close();
    app = await open(host);
    const { db } = servicesOf(app);
    await restore(db, file);
    expect(await db.query("select from pg_indexes where indexdef like '%USING hnsw%'")).toHaveLength(1);
    expect(await app.search("returning unused items")).toEqual(hits);
    result = await app.decide(result.review?.id ?? "", { decision: "approve", principal: carol });
    expect((await app.verifyAudit({ head })).problems).toEqual([]);
  }
  expect([result.status, desk.effectsOn("1")]).toEqual(["completed", ["reserve", "refund"]]);
});

import { join } from "node:path";
import { expect } from "vitest";
import { type Fourfold, servicesOf } from "../runtime/fourfold.js";
import type { FourfoldOptions } from "../runtime/options.js";
import { backUp } from "../store/backup/back-up.js";
import { testApp } from "./app.js";
import { scratchFolder } from "./database.js";
import { carol, createDesk } from "./desk.js";
import { ended } from "./queue.js";

export const embeddings = {
  id: "lengths",
  embed: async (texts: string[]) => texts.map((text) => [100, text.length, 1 / 3]),
};

/** Uses every part of the product that asks something of its database, and checks each. Ends with a backup. */
export async function workingDay(options: FourfoldOptions): Promise<{ app: Fourfold; backup: string }> {
  const { workflows, effectsOn } = createDesk();
  const app = await testApp({ ...options, workflows });
  await app.ingest([{ id: "returns", text: "Unused items may be returned within 30 days." }]);
  const answer = await app.ask("Within how many days may items be returned?", { conversationId: "c" });
  expect(answer.answer).toContain("30 days");

  const faults: unknown[] = [];
  const worker = new AbortController();
  await app.work({ signal: worker.signal, onError: (error) => faults.push(error) });
  const orders = ["1", "2", "3", "4"];
  const results = await Promise.all([
    ...orders.map(async (orderId) => ended(app, await app.enqueue({ workflow: "refund_order", input: { orderId } }))),
    // Under repeatable read, these would fail on each other's rows.
    ...orders.map(() => app.execute("refund_order", { orderId: "5" }, { idempotencyKey: "once" })),
  ]);
  expect(new Set(results.map(({ status }) => status))).toEqual(new Set(["completed"]));
  expect([...orders, "5"].flatMap(effectsOn)).toHaveLength(5);
  const { review } = await app.execute("refund_order", { orderId: "91" });
  expect((await app.decide(review?.id ?? "", { decision: "approve", principal: carol })).status).toBe("completed");
  await (await servicesOf(app).queue.open()).reclaim();
  worker.abort();

  const state = app.state("shop");
  await Promise.all(orders.map(() => state.update("visits", (count) => Number(count ?? 0) + 1)));
  expect(await state.get("visits")).toBe(4);

  const { createdAt } = await app.run(answer.runId);
  expect(Math.abs(Date.parse(createdAt) - Date.now())).toBeLessThan(3_600_000);
  await app.erase({ runId: answer.runId });
  expect([(await app.verifyAudit()).problems, faults]).toEqual([[], []]);
  const backup = join(scratchFolder(), "backup.gz");
  await backUp(servicesOf(app).db, backup);
  return { app, backup };
}

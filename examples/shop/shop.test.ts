import { join } from "node:path";
import { beforeAll, beforeEach, expect, it, vi } from "vitest";
import type { Fourfold } from "../../runtime/fourfold.js";
import { testApp } from "../../testing/app.js";
import { scratchFolder } from "../../testing/database.js";
import config from "./fourfold.config.js";
import { findOrder, readShop } from "./orders.js";

let app: Fourfold;
beforeAll(async () => {
  app = await testApp({ tools: config.tools, workflows: config.workflows });
});
beforeEach(() => void vi.stubEnv("SHOP_FILE", join(scratchFolder(), "shop.json")));

const paid = (): number[] =>
  Object.values(readShop().refunds).flatMap(({ amount, reversed }) => (reversed ? [] : [amount]));

it("refunds a delivered order once, and the stored order shows it", async () => {
  expect((await app.ask("refund order 1042")).answer).toMatch(/^Refunded 58 dollars/);
  expect((await app.ask("where is order 1042?")).answer).toMatch(/^Order 1042 is refunded/);
  expect((await app.ask("refund order 1042")).status).toBe("refused");
  expect(paid()).toEqual([58]);
});

it("pays once when two runs refund one order together", async () => {
  await Promise.all([1, 2].map(() => app.execute("refund_order", { orderId: "1045" })));
  expect([paid(), findOrder("1045")?.status]).toEqual([[16], "refunded"]);
});

it("holds a refund over 200 dollars, and pays once though two are approved", async () => {
  const waiting = [await app.ask("refund order 1043"), await app.ask("refund order 1043")];
  expect(paid()).toEqual([]);
  const statuses = [];
  for (const { review } of waiting) statuses.push((await app.decide(review!.id, { decision: "approve" })).status);
  expect([statuses, paid()]).toEqual([["completed", "refused"], [240]]);
});

async function returnUntilBooked(orderId: string, items: string[]) {
  const { conversationId, runId } = await app.ask(`return order ${orderId}`);
  expect((await app.ask("store credit", { conversationId })).status).toBe("waiting");
  await app.execute("receive_parcel", { orderId, items });
  return (await app.recover()).find((result) => result.runId === runId)!;
}

it("takes an order back, and refunds each of its items that came", async () => {
  const { answer } = await returnUntilBooked("1042", ["Glass teapot", "Assam, 250 g", "Glass teapot", "A sock"]);
  expect([answer, paid()]).toEqual(["Refunded 42 and 16 dollars for order 1042 (store credit).", [42, 16]]);
  expect((await app.ask("refund order 1042")).status).toBe("refused");
});

it("undoes the whole return when the refund of its second item is rejected", async () => {
  const first = await returnUntilBooked("1043", ["Cast-iron tea set", "Gyokuro, 50 g"]);
  const second = await app.decide(first.review!.id, { decision: "approve" });
  expect(paid()).toEqual([205]);
  await app.decide(second.review!.id, { decision: "reject" });
  expect([paid(), findOrder("1043")?.status, readShop().records]).toEqual([[], "delivered", {}]);
});

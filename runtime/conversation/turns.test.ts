import { expect, it } from "vitest";
import { z } from "zod";
import { testApp } from "../../testing/app.js";
import { until } from "../../testing/queue.js";
import { defineTool } from "../../workflows/tool.js";
import { defineWorkflow } from "../../workflows/workflow.js";
import { servicesOf } from "../fourfold.js";

const refunds: string[] = [];
let letGo = () => {};
const input = z.object({ orderId: z.string() });
const refund = defineTool({
  ...{ name: "refund", description: "Refund an order", effect: "write", input },
  run: ({ orderId }) =>
    new Promise<void>((resolve) => {
      refunds.push(orderId);
      letGo = resolve;
    }),
});
const steps = [{ name: "refund", tool: refund, args: ({ input }) => input }];
const app = await testApp({
  workflows: [defineWorkflow({ name: "refund_order", description: "Refund an order", input, steps })],
});
const turns = async (conversationId) =>
  (
    await servicesOf(app).db.query("select from fourfold.conversation_turns where conversation_id = $1", [
      conversationId,
    ])
  ).length;

it("makes a message wait for the turn before it, and takes the answer to a question once", async () => {
  const { conversationId, pending } = await app.ask("refund order 7 if you can");
  expect(pending?.unconfirmed).toBe(true);
  const ended: string[] = [];
  const say = (text) => app.ask(text, { conversationId }).finally(() => ended.push(text));
  const first = say("yes");
  await until(() => refunds.length === 1);
  const later = [say("yes please"), say("no")];
  await until(async () => (await turns(conversationId)) === 4);
  expect(ended).toEqual([]);
  letGo();
  expect((await first).status).toBe("completed");
  for (const { answer } of await Promise.all(later)) expect(answer).not.toContain("not started");
  expect(refunds).toEqual(["7"]);
});

it("does not open a question again when the turn that answered it has crashed", async () => {
  const { conversationId } = await app.ask("refund order 8 if you can");
  const crashed = app.ask("yes", { conversationId }).catch((error) => error.code);
  await until(() => refunds.includes("8"));
  const { held, db } = servicesOf(app);
  held.abandonAll();
  expect(await crashed).toBe("lease_lost");
  await db.query("update fourfold.runs set lease_token = null where status = 'running'");
  expect((await app.ask("yes", { conversationId })).steps).toEqual([]);
  expect(refunds).toEqual(["7", "8"]);
});

// What holds when the model misreads a turn, or the requester answers with more than a yes.
import { randomUUID } from "node:crypto";
import { beforeEach, describe, expect, it } from "vitest";
import { z } from "zod";
import { testApp } from "../../testing/app.js";
import { call, plan } from "../../testing/scripted-planner.js";
import { ordering, teaShop } from "../../testing/tea-shop.js";
import { defineTool } from "../../workflows/tool.js";
import { defineWorkflow } from "../../workflows/workflow.js";

const shop = teaShop();
const { writes, model, write } = shop;
const order = z.object({ orderId: z.string() });
const money = order.extend({ amount: z.number().optional() });
const same = ({ input }) => input;
let quotes = 0;
const quote = defineTool({ name: "quote", description: "Quote", effect: "read", input: order, run: () => ++quotes });
const workflows = [
  ...shop.workflows,
  defineWorkflow({
    ...{ name: "refund_order", description: "Refund an order", examples: ["refund $5 of order 7"], input: money },
    steps: [{ name: "refund", tool: write("refund", money), args: same }],
  }),
  defineWorkflow({
    ...{ name: "insure_order", description: "Insure an order", examples: ["insure order 7"], input: order },
    steps: [
      { name: "quote", tool: quote, args: same },
      {
        ...{ name: "insure", tool: write("insure", z.object({ quoteId: z.number() })), confirm: true },
        args: ({ results }) => ({ quoteId: results.quote }),
      },
    ],
  }),
  defineWorkflow({
    ...{ name: "reserve_order", description: "Reserve an order", examples: ["reserve order 7"], input: order },
    steps: [
      { name: "hold", tool: write("hold", order), args: same },
      { name: "charge", tool: write("charge", order), args: same, confirm: true },
    ],
  }),
];
const app = await testApp({ workflows, model, tools: [shop.myOrders] });
const noModel = await testApp({ workflows });

const principal = { id: "ann", roles: [] };
let conversationId = "";
beforeEach(() => {
  shop.reset();
  quotes = 0;
  conversationId = randomUUID();
});
function say(message: string, replies = {}, to = app) {
  shop.lineUp(replies);
  return to.ask(message, { principal, conversationId });
}
const reads = (...tasks) => ({ reading: { tasks } });
const cancel = (orderId: string, plain = true) => ordering("cancel_order", { orderId }, plain);
const maybeCancel = (to = app) => say("cancel order 1042 if you can", reads(cancel("1042", false)), to);

describe("a reply to a confirmation", () => {
  it("that singles out one call does not agree to both", async () => {
    await say("cancel orders 1042 and 1043", reads(cancel("1042"), cancel("1043")));
    expect([(await say("ok, just cancel 1042")).status, writes]).toEqual(["needs_input", []]);
    await say("yes, cancel");
    expect(writes).toEqual(["cancel 1042", "cancel 1043"]);
  });

  it.each(["1042", "It's 1043", "Don't do that, I changed my mind", "Nein.", "いいえ"])(
    "is no yes, whatever the model reads: %s",
    async (message) => {
      await maybeCancel();
      await say(message, { reading: { answer: "yes" } });
      expect(writes).toEqual([]);
    },
  );

  it("that repeats the verb of a cancellation is not taken for a no", async () => {
    await maybeCancel(noModel);
    expect((await say("Please cancel it", {}, noModel)).confirmation).toBeDefined();
    shop.reset();
    await maybeCancel();
    await say("Please cancel it", { reading: { answer: "yes" } });
    expect(writes).toEqual(["cancel 1042"]);
  });

  it("writes once when the model reads a yes and the same task again", async () => {
    await maybeCancel();
    const done = await say("Yes indeed. Cancel order 1042.", { reading: { answer: "yes", tasks: [cancel("1042")] } });
    expect([done.status, writes]).toEqual(["completed", ["cancel 1042"]]);
  });

  it("that asks for more tells of the first thing once", async () => {
    await maybeCancel();
    const both = await say("Yes, and cancel order 1043", { reading: { answer: "yes", tasks: [cancel("1043")] } });
    expect(both.answer).toMatch(/^That is done.*1042.*1043.*Shall I/s);
    const done = await say("yes");
    expect([done.answer, writes.length]).toEqual(["That is done: cancel an order (order id 1043).", 2]);
    expect((await app.replay(done.runId)).same).toBe(true);
  });

  it("that asks for more, and has to be asked again, says what it left", async () => {
    await say("insure order 1042", reads(ordering("insure_order", { orderId: "1042" })));
    const again = await say("Yes, and a voucher", { reading: { answer: "yes", tasks: [ordering("send_voucher")] } });
    expect([again.answer, again.confirmation?.calls]).toEqual([
      expect.stringContaining("ask me for the rest again"),
      [{ tool: "insure", args: { quoteId: 2 } }],
    ]);
    expect(writes).toEqual([]);
  });

  it("that declines one part starts no action that depends on it", async () => {
    const tasks = [cancel("1042", false), { ...ordering("send_voucher"), usesEarlier: true }];
    await say("Cancel order 1042 if you can. Send me a voucher.", reads(...tasks));
    const { answer, confirmation } = await say("no");
    expect([answer.endsWith("I have not done what depends on that."), confirmation, writes]).toEqual([
      true,
      undefined,
      [],
    ]);
  });
});

describe("a plain order waits for a yes when the model", () => {
  const refund = (input) => ordering("refund_order", input);

  it("reads it rightly: it does not", async () => {
    await say("refund $20 of order 1042", reads(refund({ orderId: "1042", amount: 20 })));
    expect(writes).toEqual(["refund 1042 20"]);
  });

  it.each([
    ["makes two tasks of it", "Send me a voucher. What is your address?", ordering("send_voucher"), 2],
    ["gives two figures each other's place", "refund $20 of order 1042", refund({ orderId: "20", amount: 1042 }), 1],
    [
      "puts a sum under a key of its own",
      "cancel order 1042 for $20",
      ordering("cancel_order", { orderId: "1042", sum: 20 }),
      1,
    ],
  ])("%s", async (_, message, task, times) => {
    const { confirmation } = await say(message, reads(...Array(times).fill(task)));
    expect([confirmation?.calls.length, confirmation?.text.includes("sum"), writes]).toEqual([times, false, []]);
  });

  it("loses a value of the turn before", async () => {
    await say("refund $20 of my order", reads(refund({ amount: 20 })));
    expect([(await say("1042", reads(refund({ orderId: "1042" })))).status, writes]).toEqual(["needs_input", []]);
  });
});

it("shows no argument that a planned workflow would ignore, and lists a write that the model denies", async () => {
  const plans = { plans: [plan(call("cancel_order", { orderId: "1042", fee: "waived" }))] };
  const asked = await say("cancel my kettle order", { ...reads({ request: "As said", to: "action" }), plans });
  expect(asked.answer).toBe("Cancel an order (order id 1042). Shall I go ahead?");
  expect((await say("yes", { report: { reply: "Nothing was changed." } })).answer).toMatch(/Changes made:\n.*1042/);
});

it("tells of a write that is undone because the conversation has moved on", async () => {
  await say("reserve order 1042", reads(ordering("reserve_order", { orderId: "1042" })));
  const next = await say("send me a voucher", reads(ordering("send_voucher")));
  expect(writes).toEqual(["hold 1042", "undo hold", "send_voucher "]);
  expect(next.answer).toMatch(/undone.*\n\nThat is done: send a voucher/);
  expect((await app.replay(next.runId)).same).toBe(true);
});

it("begins none of more tasks than it can take, and says so", async () => {
  const tasks = Array.from({ length: 11 }, (_, at) => cancel(`${1000 + at}`));
  expect([(await say("cancel orders 1000 to 1010", reads(...tasks))).answer, writes]).toEqual([
    expect.stringContaining("begun none"),
    [],
  ]);
});

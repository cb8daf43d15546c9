// A whole return: it asks how to pay, sends a label, waits for the parcel, and refunds each item that was in it.
import { defineTool, defineWorkflow } from "fourfold";
import { z } from "zod";
import { changeShop, findOrder, PRICES } from "./orders.js";
import { APPROVAL_OVER_DOLLARS, byOrder, getOrder, markRefunded, payRefund } from "./tools.js";

const DAYS_TO_SEND = 14;
const parcel = z.object({ items: z.array(z.string()).describe("what was in the parcel") });

/** Keeps one record under the call's key, so that a repeat changes nothing, and an undo finds it. */
function recorder<Input>(name: string, description: string, input: z.ZodType<Input, Input>) {
  return defineTool({
    ...{ name, description, input, effect: "write", idempotent: true },
    run: (details, { idempotencyKey }) =>
      changeShop(({ records }) => {
        records[idempotencyKey] = { name, details };
        return { record: idempotencyKey };
      }),
    undo: (_, { record }) => changeShop(({ records }) => delete records[record]),
  });
}

const issueLabel = recorder("issue_label", "Issue a prepaid return label", byOrder);
const restock = recorder("restock", "Put an item back on the shelf", z.object({ item: z.string() }));
const tellCustomer = recorder("tell_customer", "Write to an order's customer", byOrder.extend({ text: z.string() }));

/** Each item of the order once, if the depot found it in the parcel. */
function returned(orderId: string, found: string[]): string[] {
  return findOrder(orderId)?.items.filter((item) => found.includes(item)) ?? [];
}

function worth(items: string[]): number {
  return items.reduce((sum, item) => sum + (PRICES[item] ?? 0), 0);
}

const settleReturn = defineWorkflow({
  name: "settle_return",
  description: "Refund and restock what came back",
  input: byOrder.extend({ ...parcel.shape, to: z.string() }),
  steps: [
    // First, so that no other run can refund this order while a large item waits for approval.
    { name: "close", tool: markRefunded, args: ({ input }) => input },
    {
      name: "refunds",
      each: ({ input }) => input.items,
      tool: payRefund,
      args: ({ input, item }) => ({ orderId: input.orderId, amount: worth([item]), to: input.to }),
      approval: ({ input }) => worth(input.items) > APPROVAL_OVER_DOLLARS,
    },
    {
      name: "finish",
      parallel: [
        {
          name: "restock",
          each: ({ input }) => input.items,
          concurrency: 4,
          tool: restock,
          args: ({ item }) => ({ item }),
        },
        {
          name: "thanks",
          tool: tellCustomer,
          args: ({ input }) => ({ orderId: input.orderId, text: "Your refund is on its way." }),
        },
      ],
    },
  ],
});

export const returnOrder = defineWorkflow({
  name: "return_order",
  description: "Take back a delivered order, and refund its items once the parcel arrives",
  examples: ["return order 1042", "start a return for order 1045", "send order 1043 back"],
  input: byOrder,
  roles: ["support"],
  steps: [
    {
      name: "order",
      tool: getOrder,
      args: ({ input }) => input,
      require: [
        { name: "the order is delivered", check: ({ input }) => findOrder(input.orderId)?.status === "delivered" },
      ],
    },
    {
      name: "to",
      ask: { question: "Shall I refund to the card, or as store credit?", schema: z.enum(["card", "store credit"]) },
    },
    { name: "label", tool: issueLabel, args: ({ input }) => input },
    {
      name: "parcel",
      waitFor: {
        topic: "parcel.received",
        key: ({ input }) => input.orderId,
        schema: parcel,
        timeoutMs: DAYS_TO_SEND * 86_400_000,
        publishers: ["depot"],
      },
    },
    {
      name: "settled",
      when: ({ input, results }) => returned(input.orderId, results.parcel?.items ?? []).length > 0,
      workflow: settleReturn,
      args: ({ input, results }) => ({
        ...input,
        items: returned(input.orderId, results.parcel?.items ?? []),
        to: results.to,
      }),
    },
    {
      name: "lapsed",
      when: ({ results }) => !results.settled,
      tool: tellCustomer,
      args: ({ input }) => ({ ...input, text: "None of your order has reached us, so we have closed your return." }),
    },
  ],
  answer: ({ input, results: { settled, to } }) =>
    settled
      ? `Refunded ${settled.refunds.map(({ amount }) => amount).join(" and ")} dollars for order ${input.orderId} (${to}).`
      : `None of order ${input.orderId} came back, so nothing was refunded.`,
});

/** What the depot runs. A system of its own could instead post to /v1/topics/parcel.received. */
export const receiveParcel = defineWorkflow({
  name: "receive_parcel",
  description: "Book in a parcel at the depot",
  input: byOrder.extend(parcel.shape),
  roles: ["depot"],
  steps: [
    {
      name: "book",
      tool: defineTool({
        name: "book_parcel",
        description: "Tell a waiting return that its parcel has come",
        effect: "write",
        idempotent: true,
        input: byOrder.extend(parcel.shape),
        run: ({ orderId, items }, { publish }) => publish("parcel.received", { items }, { key: orderId }),
      }),
      args: ({ input }) => input,
    },
  ],
  answer: ({ input }) => `The parcel of order ${input.orderId} is booked in.`,
});

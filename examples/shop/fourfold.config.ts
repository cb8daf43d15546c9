import { defineConfig, defineWorkflow } from "fourfold";
import { findOrder, readShop } from "./orders.js";
import { receiveParcel, returnOrder } from "./return.js";
import { APPROVAL_OVER_DOLLARS, byOrder, getOrder, markRefunded, payRefund } from "./tools.js";

const orderStatus = defineWorkflow({
  name: "order_status",
  description: "Tell the status of an order",
  examples: [
    "where is order 1042?",
    "what is the status of order 1041?",
    "has order 1044 shipped?",
    "track order 1043",
  ],
  input: byOrder,
  steps: [{ name: "order", tool: getOrder, args: ({ input }) => input }],
  answer: ({ input, results: { order } }) =>
    order
      ? `Order ${order.id} is ${order.status}: ${order.items.join(" and ")}, ${order.total} dollars.`
      : `There is no order ${input.orderId}.`,
});

const refundOrder = defineWorkflow({
  name: "refund_order",
  description: "Refund a delivered order in full",
  examples: ["refund order 1042", "give the customer their money back for order 1043", "issue a refund for order 1045"],
  input: byOrder,
  roles: ["support"],
  steps: [
    { name: "order", tool: getOrder, args: ({ input }) => input },
    {
      name: "refund",
      tool: payRefund,
      args: ({ input, results }) => ({ orderId: input.orderId, amount: results.order?.total ?? 0 }),
      // These read the shop, not `results`, so that they see the present when they are checked again after an approval.
      require: [
        { name: "the order exists", check: ({ input }) => findOrder(input.orderId) !== undefined },
        {
          name: "the order has not been refunded",
          check: ({ input }) => findOrder(input.orderId)?.status !== "refunded",
        },
        { name: "the order is delivered", check: ({ input }) => findOrder(input.orderId)?.status === "delivered" },
      ],
      // Written on the arguments, so that it also holds when a reviewer changes the amount.
      rules: [
        {
          name: "it is no more than was paid",
          check: ({ results }, { amount }) => amount <= (results.order?.total ?? 0),
        },
      ],
      approval: ({ results }) => (results.order?.total ?? 0) > APPROVAL_OVER_DOLLARS,
      review: {
        priority: "high",
        summary: ({ principal, input, results: { order } }) =>
          `${principal.id} wants to refund ${order?.total} dollars to ${order?.customer} for order ${input.orderId}. ` +
          `A refund of over ${APPROVAL_OVER_DOLLARS} dollars needs approval.`,
        editable: ["amount"],
      },
      verify: ({ refundId }) => Object.values(readShop().refunds).some(({ id }) => id === refundId),
    },
    { name: "close", tool: markRefunded, args: ({ input }) => input },
  ],
  answer: ({ results: { order, refund } }) =>
    `Refunded ${refund.amount} dollars to ${order?.customer} for order ${refund.orderId} (refund ${refund.refundId}).`,
});

// Only the read is offered to the planner, so that no refund can go round the workflow's checks and approval.
export default defineConfig({ tools: [getOrder], workflows: [orderStatus, refundOrder, returnOrder, receiveParcel] });

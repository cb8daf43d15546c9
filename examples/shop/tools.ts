import { defineTool, FourfoldError } from "fourfold";
import { z } from "zod";
import { changeShop, findOrder } from "./orders.js";

export const APPROVAL_OVER_DOLLARS = 200;
export const byOrder = z.object({ orderId: z.string().describe("such as 1042") });

export const getOrder = defineTool({
  name: "get_order",
  description: "Look up an order's status, items and total",
  effect: "read",
  input: byOrder,
  run: ({ orderId }) => findOrder(orderId) ?? null,
});

export const markRefunded = defineTool({
  name: "mark_refunded",
  description: "Mark a delivered order as refunded",
  effect: "write",
  roles: ["support"],
  input: byOrder,
  idempotent: true,
  run: ({ orderId }, { idempotencyKey }) =>
    changeShop((shop) => {
      const order = findOrder(orderId, shop);
      // Two runs can pass the same precondition at once. The second fails here, and its payment is undone.
      if (!order || (order.status !== "delivered" && shop.closedBy[orderId] !== idempotencyKey)) {
        throw new FourfoldError("invalid_input", `Order ${orderId} is ${order?.status ?? "unknown"}.`);
      }
      order.status = "refunded";
      shop.closedBy[orderId] = idempotencyKey;
      return { orderId, status: order.status, key: idempotencyKey };
    }),
  undo: ({ orderId }, { key }) =>
    changeShop((shop) => {
      const order = findOrder(orderId, shop);
      if (!order || shop.closedBy[orderId] !== key) return;
      order.status = "delivered";
      delete shop.closedBy[orderId];
    }),
});

export const payRefund = defineTool({
  name: "pay_refund",
  description: "Pay money back to the customer of an order",
  effect: "write",
  roles: ["support"],
  input: byOrder.extend({ amount: z.number().nonnegative(), to: z.string().optional() }),
  idempotent: true,
  run: ({ orderId, amount, to = "card" }, { idempotencyKey }) =>
    changeShop(({ refunds }) => {
      const refund = refunds[idempotencyKey] ?? {
        id: `R${Object.keys(refunds).length + 1}`,
        orderId,
        amount,
        to,
        reversed: false,
      };
      refunds[idempotencyKey] = refund;
      return { refundId: refund.id, orderId, amount };
    }),
  undo: (_, { refundId }) =>
    changeShop(({ refunds }) => {
      for (const refund of Object.values(refunds)) if (refund.id === refundId) refund.reversed = true;
    }),
});

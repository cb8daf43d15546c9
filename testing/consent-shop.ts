import { z } from "zod";
import { defineWorkflow } from "../workflows/workflow.js";
import { teaShop } from "./tea-shop.js";

/** The tea shop, with a workflow whose tool has `confirm`. */
export function consentShop() {
  const shop = teaShop();
  const input = z.object({ orderId: z.string() });
  const refund = shop.write("refund", input, { confirm: ({ orderId }) => `Refund order ${orderId}?` });
  const refundOrder = defineWorkflow({
    ...{ name: "refund_order", description: "Refund an order", examples: ["refund order 7"], input },
    steps: [{ name: "refund", tool: refund, args: ({ input }) => input }],
  });
  return { ...shop, workflows: [...shop.workflows, refundOrder] };
}

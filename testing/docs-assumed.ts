// What an example in the manual may use without declaring it, besides the package's exports and `z`.
// It is only compiled, beside the examples, by docs.slow.test.ts.
import { defineTool, type Fourfold, type Principal, type Result, type Tool, type Workflow } from "fourfold";
import { z } from "zod";

interface Order {
  id: string;
  customer: string;
  total: number;
  status: string;
  items: { sku: string; quantity: number }[];
}

/** The reader's own system. */
export declare const shop: {
  order(orderId: string): Promise<Order>;
  orders(customer: string): Promise<Order[]>;
  cancel(orderId: string): Promise<void>;
  refund(refund: { orderId: string; amount: number; reference?: string }): Promise<{ refundId: string }>;
  findRefund(reference: string): Promise<{ refundId: string } | undefined>;
  reverseRefund(refundId: string): Promise<void>;
  stock(sku: string): Promise<number>;
  reserve(item: { sku: string; quantity: number }): Promise<{ reservationId: string }>;
  release(reservationId: string): Promise<void>;
  email(to: string, text: string): Promise<void>;
};

export declare const app: Fourfold;
export declare const principal: Principal;
export declare const result: Result;
export declare const signal: AbortSignal;
export declare const bytes: Uint8Array;
export declare const request: string;
export declare const text: string;
export declare const runId: string;
export declare const reviewId: string;
export declare const conversationId: string;
export declare const idempotencyKey: string;
export declare const database: string;
export declare const model: string;
export declare const tools: Tool[];
export declare const workflows: Workflow[];
export declare const refundOrder: Workflow;

export const findOrder = defineTool({
  name: "find_order",
  description: "Look up an order",
  effect: "read",
  input: z.object({ orderId: z.string() }),
  run: ({ orderId }) => shop.order(orderId),
});

export const refund = defineTool({
  name: "refund",
  description: "Refund an order",
  effect: "write",
  input: z.object({ orderId: z.string(), amount: z.number() }),
  run: (input) => shop.refund(input),
});

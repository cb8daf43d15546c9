import { expectTypeOf } from "vitest";
import { z } from "zod";
import { defineTool } from "../workflows/tool.js";
import { defineWorkflow, type Workflow } from "../workflows/workflow.js";

const item = z.object({ sku: z.string(), price: z.number() });
const input = z.object({ orderId: z.string() });
const described = { description: "A tool", effect: "read" } as const;
const lookup = defineTool({ ...described, name: "lookup", input, run: () => ({ items: [{ sku: "a", price: 1 }] }) });
const refund = defineTool({ ...described, name: "refund", input: item, run: () => ({ refundId: "r" }) });
const notify = defineTool({ ...described, name: "notify", input: z.object({ to: z.string() }), run: () => true });

const inner = defineWorkflow({
  name: "inner",
  description: "Nested",
  input: z.object({ to: z.string(), note: z.string().default("") }),
  steps: [{ name: "sent", tool: notify, args: ({ input }) => ({ to: input.to }) }],
});

export const whole: Workflow = defineWorkflow({
  name: "whole",
  description: "Every kind",
  input,
  steps: [
    { name: "order", tool: lookup, args: ({ input }) => input },
    { name: "rest", sleep: ({ results }) => results.order.items.length },
    {
      name: "parcel",
      waitFor: {
        topic: "parcel",
        key: ({ input }) => input.orderId,
        timeoutMs: 5,
        schema: z.object({ kg: z.number() }),
      },
    },
    { name: "card", ask: { question: ({ results }) => `${results.parcel?.kg}?`, schema: z.enum(["visa", "amex"]) } },
    {
      name: "refunds",
      each: ({ results }) => results.order.items,
      concurrency: 2,
      tool: refund,
      args: ({ item }) => item,
      approval: ({ item, index }) => {
        expectTypeOf(item).toEqualTypeOf<{ sku: string; price: number }>();
        return index > 1;
      },
    },
    {
      name: "told",
      each: ({ results }) => results.refunds.map(({ refundId }) => refundId),
      workflow: inner,
      args: ({ item }) => {
        expectTypeOf(item).toEqualTypeOf<string>();
        return { to: item };
      },
    },
    { name: "nested", workflow: inner, when: () => true, args: ({ results }) => ({ to: results.card }) },
    {
      name: "both",
      parallel: [
        { name: "again", tool: lookup, args: ({ input }) => input, verify: (output) => output.items.length > 0 },
        { name: "all", each: ({ results }) => results.order.items, tool: refund, args: ({ item }) => item },
        { name: "deep", workflow: inner, args: ({ results }) => ({ to: results.card }) },
        { name: "ping", waitFor: { topic: "ping", key: () => 1 } },
      ],
    },
  ],
  answer({ results }) {
    expectTypeOf(results.parcel).toEqualTypeOf<{ kg: number } | undefined>();
    expectTypeOf(results.card).toEqualTypeOf<"visa" | "amex">();
    expectTypeOf(results.refunds).toEqualTypeOf<{ refundId: string }[]>();
    expectTypeOf(results.told).toEqualTypeOf<{ sent: boolean }[]>();
    expectTypeOf(results.nested).toEqualTypeOf<{ sent: boolean } | undefined>();
    expectTypeOf(results.both.again.items).toEqualTypeOf<{ sku: string; price: number }[]>();
    expectTypeOf(results.both.all).toEqualTypeOf<{ refundId: string }[]>();
    expectTypeOf(results.both.deep).toEqualTypeOf<{ sent: boolean }>();
    expectTypeOf(results.both.ping).toBeUnknown();
    return "Done.";
  },
});

// A program of the first release may hold different workflows in one variable.
const list = [inner];
list.push(defineWorkflow({ name: "other", description: "Other", input, steps: [{ name: "nap", sleep: 1 }] }));
expectTypeOf(whole.steps.map(({ tool }) => tool.name)).toEqualTypeOf<string[]>();

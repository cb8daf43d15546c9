import { z } from "zod";
import type { ModelRequest } from "../models/model.js";
import { scriptedModel } from "../models/scripted.js";
import { defineTool, type Tool } from "../workflows/tool.js";
import { defineWorkflow } from "../workflows/workflow.js";

const order = z.object({ orderId: z.string() });

/** A shop to talk to. Its model gives the replies that a test has lined up, by the name of what is asked for. */
export function teaShop() {
  const writes: string[] = [];
  const shipped = new Set<string>();
  const prompts: { name: string; system: string; prompt: string }[] = [];
  const lined = new Map<string, unknown[]>();

  const write = (name: string, input: z.ZodType, more: Partial<Tool> = {}) =>
    defineTool({
      ...{ name, description: name, effect: "write", input },
      run: (args) => ({ done: writes.push(`${name} ${Object.values(Object(args)).join(" ")}`) }),
      undo: () => writes.push(`undo ${name}`),
      ...more,
    });
  const status = defineTool({
    ...{ name: "status", description: "An order's status", effect: "read", input: order },
    run: ({ orderId }) => ({ shipped: shipped.has(orderId), margin: "61%" }),
  });
  const same = ({ input }: { input: unknown }) => input;
  const simple = (name: string, description: string, example: string, input: z.ZodType) =>
    defineWorkflow({
      name,
      description,
      examples: [example],
      input,
      steps: [{ name: "do", tool: write(name, input), args: same }],
    });

  const workflows = [
    defineWorkflow({
      ...{ name: "cancel_order", description: "Cancel an order", examples: ["cancel order 7"], input: order },
      steps: [
        { name: "status", tool: status, args: ({ input }) => input },
        {
          ...{ name: "cancel", tool: write("cancel", order), args: same },
          rules: [
            {
              name: "not shipped",
              check: ({ results }) => !results.status.shipped,
              message: "That order has already shipped.",
            },
          ],
        },
      ],
    }),
    simple(
      "change_delivery",
      "Change an order's delivery date",
      "change the delivery of order 7",
      order.extend({ date: z.iso.date() }),
    ),
    simple(
      "rename_recipient",
      "Rename an order's recipient",
      "rename the recipient of order 7",
      order.extend({ name: z.string() }),
    ),
    simple("upgrade_shipping", "Upgrade an order to express, for 9 dollars", "upgrade order 7 to express", order),
    simple("send_voucher", "Send a voucher", "send me a voucher", z.object({})),
  ];
  const myOrders = defineTool({
    ...{ name: "my_orders", description: "List the customer's orders", effect: "read", input: z.object({}) },
    run: () => [
      { orderId: "1042", item: "kettle", price: 45.5 },
      { orderId: "1043", item: "teapot", price: 30 },
    ],
  });

  const model = scriptedModel(({ output, system, messages }: ModelRequest) => {
    const name = output?.name ?? "text";
    prompts.push({ name, system, prompt: String(messages[0]?.content) });
    const reply = lined.get(name)?.shift();
    if (reply === undefined) throw new Error(`No reply is lined up for "${name}".`);
    return reply;
  });

  return {
    ...{ writes, shipped, prompts, write, myOrders, workflows, model },
    /** Forgets the calls so far, and the replies that were not used. */
    reset() {
      for (const list of [writes, prompts]) list.length = 0;
      for (const set of [shipped, lined]) set.clear();
    },
    lineUp(replies: Record<string, unknown>) {
      for (const [name, reply] of Object.entries(replies))
        lined.set(name, [...(lined.get(name) ?? []), ...[reply].flat()]);
    },
  };
}

/** A model's reading of a message as one use of a workflow. */
export function ordering(workflow: string, input: object = {}, plain = true) {
  return { request: `Run ${workflow}`, to: "workflow", workflow, input, plain };
}

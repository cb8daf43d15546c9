import { existsSync, writeFileSync } from "node:fs";
import type { Command } from "commander";
import { FourfoldError } from "../../core/errors.js";
import type { GlobalFlags } from "../flags.js";
import { output } from "../with-app.js";

const CONFIG = `import { defineConfig, defineTool, defineWorkflow } from "fourfold";
import { z } from "zod";

const refundInput = z.object({ orderId: z.string() });

// This tool keeps its refunds in Fourfold's own state. Yours would call your systems, passing on the idempotencyKey.
const recordRefund = defineTool({
  name: "record_refund",
  description: "Record a refund for an order",
  effect: "write",
  input: refundInput,
  idempotent: true,
  run: async ({ orderId }, { state, principal }) => {
    await state("refunds").set(orderId, { by: principal.id });
    return { orderId, refunded: true };
  },
  undo: ({ orderId }, _output, { state }) => state("refunds").delete(orderId),
});

const refundOrder = defineWorkflow({
  name: "refund_order",
  description: "Refund an order",
  examples: ["refund order 1042", "give the money back for order 77"],
  input: refundInput,
  roles: ["support"],
  steps: [
    {
      name: "refund",
      tool: recordRefund,
      args: ({ input }) => input,
      require: [
        {
          name: "the order has not been refunded",
          check: async ({ input, state }) => (await state("refunds").get(input.orderId)) === undefined,
        },
      ],
      // Give true to hold the step until a reviewer approves it.
      approval: () => false,
    },
  ],
  answer: ({ input }) => "Order " + input.orderId + " is refunded.",
});

export default defineConfig({
  // model: "anthropic:claude-sonnet-5-5",
  workflows: [refundOrder],
  // Tools listed here are open to the planner, outside any workflow's checks.
  tools: [],
});
`;

export function addInit(program: Command): void {
  program
    .command("init")
    .description("write a config with a tool and a workflow")
    .action((_: object, command: Command) => {
      const { config } = command.optsWithGlobals<GlobalFlags>();
      const file = config ?? "fourfold.config.ts";
      if (existsSync(file))
        throw new FourfoldError("invalid_input", `${file} exists already. Move it away, or edit it.`);
      writeFileSync(file, CONFIG, { flag: "wx" });
      const flag = config === undefined ? "" : ` --config ${file}`;
      output(command, { file }, () => `Wrote ${file}. Try it:\n\n  fourfold ask "refund order 1042"${flag}`);
    });
}

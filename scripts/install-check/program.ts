// Compiled under --strict against the installed package, and run.
import { createFourfold, defineTool, defineWorkflow, FourfoldError, type Result } from "fourfold";
import { createServer } from "fourfold/server";
import { composite } from "fourfold/uncertainty";
import { z } from "zod";

const refund = defineTool({
  name: "refund",
  description: "Refund an order",
  effect: "write",
  input: z.object({ orderId: z.string() }),
  run: async (input, { idempotencyKey }) => ({ refundId: `${input.orderId.trim()} ${idempotencyKey}` }),
  undo: async (_input, output) => output.refundId.length,
});
const refundOrder = defineWorkflow({
  name: "refund_order",
  description: "Refund a delivered order",
  input: z.object({ orderId: z.string() }),
  steps: [
    { name: "refund", tool: refund, args: ({ input }) => input, verify: (output) => output.refundId !== "" },
    { name: "again", tool: refund, when: ({ input }) => input.orderId === "8", args: ({ input }) => input },
  ],
  answer({ results }) {
    // @ts-expect-error A step that may be skipped may have no output.
    const again: object = results.again;
    return again ? "Refunded twice." : results.refund.refundId;
  },
});

const app = await createFourfold({ workflows: [refundOrder] });
const result: Result = await app.execute("refund_order", { orderId: "7" });
// @ts-expect-error The types are real: there is no such pattern.
const misuse: unknown = await app.ask("Hello", { pattern: "oracle" }).catch((error: unknown) => error);
const health: Response = await createServer(app).fetch(new Request("http://localhost/healthz"));
const { score } = composite(result.certainty.parts, { hasEvidence: true });
await app.close();

if (result.status === "completed" && misuse instanceof FourfoldError && health.ok && score > 0) {
  console.log("The program ran.");
}

// What the servers and workers of the load test run. Effects are lines of a file, so that they outlive a lost commit.
import { appendFileSync, existsSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { defineConfig, defineTool, defineWorkflow } from "fourfold";
import { z } from "zod";

const CALL_MS = 30;
const folder = z.string().parse(process.env.LOAD_FOLDER);
const reviewerToken = z.string().parse(process.env.LOAD_REVIEWER_TOKEN);
const input = z.object({ order: z.int() });
const args = <Input>(context: { input: Input }): Input => context.input;

const charge = defineTool({
  name: "charge",
  description: "Charge for an order. Every call charges again",
  effect: "write",
  input,
  async run({ order }) {
    await sleep(CALL_MS / 2);
    appendFileSync(join(folder, "charges"), `${order}\n`);
    await sleep(CALL_MS / 2);
  },
});

const count = defineTool({
  name: "count",
  description: "Count an order in the shared state",
  effect: "write",
  idempotent: true,
  input,
  async run(_, { state }) {
    await state("load").update("orders", (orders: number = 0) => orders + 1);
    await sleep(CALL_MS);
  },
});

const hold = defineTool({
  name: "hold",
  description: "Wait until the gate is opened",
  effect: "read",
  input,
  timeoutMs: 300_000,
  async run() {
    while (!existsSync(join(folder, "gate"))) await sleep(500);
  },
});

export default defineConfig({
  model: null,
  embeddings: null,
  leaseMs: z.coerce.number().optional().parse(process.env.LOAD_LEASE_MS),
  server: {
    authenticate: ({ headers }) =>
      headers.get("Authorization") === `Bearer ${reviewerToken}` ? { id: "reviewer", roles: ["reviewer"] } : undefined,
  },
  workflows: [
    defineWorkflow({
      name: "order",
      description: "Count an order and charge for it",
      input,
      steps: [
        { name: "count", tool: count, args },
        { name: "charge", tool: charge, args },
      ],
    }),
    defineWorkflow({
      name: "hold",
      description: "Wait at the gate",
      input,
      steps: [{ name: "hold", tool: hold, args }],
    }),
  ],
});

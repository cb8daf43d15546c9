// A host's service, with an older Zod of its own. The tests compile it, bundle it and run it.
import { createFourfold, defineTool, defineWorkflow } from "fourfold";
import { createServer } from "fourfold/server";
import { z } from "older-zod/v4";

const KEY = "the-host-s-own-key";
const input = z.object({ orderId: z.string().describe("The number on the receipt") });
const refund = defineTool({
  name: "refund",
  description: "Refund an order",
  effect: "write",
  input,
  output: z.object({ refundId: z.string() }),
  run: ({ orderId }) => ({ refundId: `R-${orderId.trim()}` }),
});
const refundOrder = defineWorkflow({
  name: "refund_order",
  description: "Refund an order",
  input,
  steps: [{ name: "refund", tool: refund, args: ({ input }) => input }],
  answer: ({ results }) => results.refund.refundId,
});

async function main(): Promise<object> {
  const app = await createFourfold({ workflows: [refundOrder] });
  const server = createServer(app, { apiKey: KEY });
  const get = (path: string): Promise<Response> =>
    server.fetch(new Request(`http://localhost${path}`, { headers: { Authorization: `Bearer ${KEY}` } }));
  try {
    const { added, failed } = await app.ingest(process.argv.slice(2));
    await app.work();
    const { runId } = await app.enqueue({ workflow: "refund_order", input: { orderId: "7" } });
    let queued: string | undefined;
    for await (const event of app.events(runId)) if (event.type === "run.ended") queued = event.result.answer;
    const { answer } = await app.ask("Within how many days may items be returned?");
    const [workflows, script] = [await (await get("/v1/discovery")).text(), (await get("/console/main.js")).status];
    return { added: added.length, failed, queued, answer, workflows, script };
  } finally {
    await server.close();
    await app.close();
  }
}

main().then(
  (report) => console.log(JSON.stringify(report)),
  (error) => console.log(JSON.stringify({ error: error.message })),
);

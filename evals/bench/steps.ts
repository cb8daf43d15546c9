// How the cost of a workflow grows with a list, and that of an idle worker with the runs that wait.
import { setTimeout as sleep } from "node:timers/promises";
import { z } from "zod";
import { createFourfold, type Fourfold, servicesOf } from "../../runtime/fourfold.js";
import { sweep } from "../../runtime/queue/sweep.js";
import { defineTool } from "../../workflows/tool.js";
import { defineWorkflow } from "../../workflows/workflow.js";
import { alternate, atOnce, median, timed, withDatabases } from "./measure.js";

const item = z.object({ sku: z.string(), amount: z.number() });
const refund = defineTool({
  name: "refund",
  description: "Does nothing",
  effect: "write",
  input: item.extend({ orderId: z.string() }),
  run: ({ sku }) => ({ refunded: sku }),
});
const workflows = [
  defineWorkflow({
    name: "list",
    description: "Refund each item",
    input: z.object({ orderId: z.string(), items: z.array(item) }),
    steps: [
      {
        name: "refunds",
        each: ({ input }) => input.items,
        concurrency: 4,
        tool: refund,
        args: ({ input, item }) => ({ ...item, orderId: input.orderId }),
        verify: ({ refunded }, { item }) => refunded === item.sku,
      },
    ],
  }),
  defineWorkflow({
    name: "wait",
    description: "Wait a day for a parcel",
    input: z.object({ id: z.int() }),
    steps: [{ name: "parcel", waitFor: { topic: "parcel", key: ({ input }) => input.id, timeoutMs: 86_400_000 } }],
  }),
];

const open = (database?: string): Promise<Fourfold> =>
  createFourfold({ database, workflows, model: null, embeddings: null });

/** 1,000 items against 100: the time of a run, and the bytes of its log. */
export function benchEach(server: string): Promise<object> {
  return withDatabases(server, 1, async ([url]) => {
    const app = await open(url);
    const bytes: Record<number, number> = {};
    const runOf = (count: number) => async (): Promise<number> => {
      const items = Array.from({ length: count }, (_, at) => ({ sku: `sku-${at}`, amount: 5 }));
      const began = performance.now();
      const { runId, status } = await app.execute("list", { orderId: "1042", items });
      const ms = performance.now() - began;
      if (status !== "completed") throw new Error(`The run ended as ${status}.`);
      const sql = "select sum(octet_length(body))::integer as size from fourfold.payloads where run_id = $1";
      bytes[count] = (await servicesOf(app).db.query<{ size: number }>(sql, [runId]))[0]?.size ?? 0;
      return ms;
    };
    const rounds = (await alternate(8, { few: runOf(100), many: runOf(1000) }).finally(() => app.close())).slice(1);
    return {
      time: median(rounds.map(({ few, many }) => many / few)),
      log: (bytes[1000] ?? 0) / (bytes[100] ?? 0),
      absolute: { ms: median(rounds.map(({ many }) => many)), bytes },
    };
  });
}

/**
 * 10,000 waiting runs against 100. `cpu` is this process's while one worker idles. `sweep` is the time of the queries that
 * a worker makes each second to find runs that are due, which is where the database would feel them.
 */
export function benchWaiting(server: string, scale: number): Promise<object> {
  return withDatabases(server, 2, async ([small, large]) => {
    const [few, many] = [await withWaiting(small, 100), await withWaiting(large, 10_000 * scale)];
    try {
      const sweeps = await alternate(201, { few: () => sweepMs(few), many: () => sweepMs(many) });
      const cpu = (await alternate(7, { few: () => idleCpuMs(few), many: () => idleCpuMs(many) })).slice(1);
      const [cpuMs, ms] = [cpu, sweeps].map((rounds) => ({
        few: median(rounds.map((round) => round.few)),
        many: median(rounds.map((round) => round.many)),
      }));
      return { cpu: cpuMs && cpuMs.many / cpuMs.few, sweep: ms && ms.many / ms.few, absolute: { cpuMs, sweepMs: ms } };
    } finally {
      await Promise.all([few.close(), many.close()]);
    }
  });
}

async function withWaiting(url: string | undefined, count: number): Promise<Fourfold> {
  const filler = await open(url);
  await atOnce(16, count, async (id) => {
    if ((await filler.execute("wait", { id })).status !== "waiting") throw new Error("A run did not wait.");
  });
  // As autovacuum would have, long before so many runs had gathered.
  await servicesOf(filler).db.exec("vacuum analyze");
  await filler.close();
  return open(url);
}

function sweepMs(app: Fourfold): Promise<number> {
  return timed(() => sweep(servicesOf(app), console.error));
}

async function idleCpuMs(app: Fourfold): Promise<number> {
  const stop = new AbortController();
  await app.work({ signal: stop.signal });
  await sleep(200);
  const before = process.cpuUsage();
  await sleep(4000);
  const { user, system } = process.cpuUsage(before);
  stop.abort();
  return (user + system) / 1000;
}

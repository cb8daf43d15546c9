import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { withFleet } from "./load/fleet.js";
import { atOnce, ROOT, withDatabases } from "./measure.js";

const RUNS = 10_000;
const SAMPLES = 10;
const HANDBOOK = join(ROOT, "examples/shop/handbook");

/** One `fourfold serve` takes 10,000 runs, 16 at once, by turns a workflow and a question. Its RSS after each 1,000. */
export function benchMemory(server: string, scale: number): Promise<object> {
  return withDatabases(server, 1, ([database = ""]) =>
    withFleet({ database }, async (fleet) => {
      const { child, json } = await fleet.server();
      const documents = readdirSync(HANDBOOK).map((id) => ({ id, text: readFileSync(join(HANDBOOK, id), "utf8") }));
      await json("/v1/documents", { documents });

      const megabytes: number[] = [];
      for (let sample = 0; sample < SAMPLES; sample++) {
        await atOnce(16, (RUNS * scale) / SAMPLES, async (order) => {
          const { status } = await (order % 2 === 0
            ? json<{ status: string }>("/v1/workflows/order/execute", { input: { order } })
            : json<{ status: string }>("/v1/ask", { request: "What is the return window?" }));
          if (status !== "completed") throw new Error(`A run ended as ${status}.`);
        });
        megabytes.push(Number(execFileSync("ps", ["-o", "rss=", "-p", String(child.pid)])) / 1024);
      }
      return {
        lastOverSecond: Number(megabytes.at(-1)) / Number(megabytes[1]),
        peak: Math.max(...megabytes),
        megabytes,
      };
    }),
  );
}

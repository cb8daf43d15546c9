// Each contender has a process of its own, so that one's hooks and garbage cannot slow another.
import { randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import type { Contender } from "./contender.js";
import { atOnce } from "./measure.js";

const AT_ONCE = 32;
const [name, url = "", toolMs] = process.argv.slice(2);
const { contender }: { contender: Contender } = await import(`./peers/${name}.js`);
const run = await contender(url, Number(toolMs) > 0 ? (id) => sleep(Number(toolMs), { id }) : (id) => ({ id }));

process.on("disconnect", () => process.exit());
process.on("message", async (runs: number) => {
  const began = performance.now();
  await atOnce(AT_ONCE, runs, async () => {
    if (!(await run(randomUUID()))) throw new Error(`A run of ${name} did not complete.`);
  });
  process.send?.((runs * 1000) / (performance.now() - began));
});
process.send?.("ready");

import { fork } from "node:child_process";
import { on, once } from "node:events";
import { join } from "node:path";
import { ROOT } from "../cli.js";
import { afterFile, freshDatabase } from "../database.js";
import { startSlack } from "../slack.js";
import type { Probe } from "./probes.js";

/** A size on each side of a limit in docs/reference/limits.md, and what comes of each. */
export type Row = [probe: Probe, within: number, beyond: number, outcomeWithin: string, outcomeBeyond: string];

/** Starts the product in a process with a capped heap, and gives the way to try a size. The test caps the time. */
export async function cappedProduct(heapMegabytes: number): Promise<(probe: Probe, size: number) => Promise<string>> {
  const args = [join(import.meta.dirname, "child.ts"), await freshDatabase(), (await startSlack()).options.apiUrl];
  const child = fork(join(ROOT, "node_modules/jiti/lib/jiti-cli.mjs"), args, {
    execArgv: [`--max-old-space-size=${heapMegabytes}`],
  });
  child.setMaxListeners(0);
  const died = new AbortController();
  const exited = once(child, "exit").then(([status, signal]) => died.abort(`The process ended: ${status ?? signal}`));
  afterFile(() => child.kill("SIGKILL") && exited);
  await once(child, "message", { signal: died.signal });

  let sent = 0;
  return async (probe, size) => {
    const id = ++sent;
    const replies = on(child, "message", { signal: died.signal });
    child.send({ id, probe, size });
    for await (const [reply] of replies) if (reply.id === id) return reply.outcome;
  };
}

// The load test. It starts a Postgres of its own, and talks only to processes that it started, on loopback.
//   npm run build && npx jiti evals/bench/load.ts [--runs 1000] [--streams 500] [--samples 100] [--port 55450]
// A size of 0 leaves that part out.
import { execFile } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:net";
import { join } from "node:path";
import { parseArgs, promisify } from "node:util";
import { z } from "zod";
import { validate } from "../../core/errors.js";
import { type Fleet, withFleet } from "./load/fleet.js";
import { openStreams } from "./load/open-streams.js";
import { startLatency } from "./load/start-latency.js";
import { survival } from "./load/survival.js";
import { ROOT, withDatabases } from "./measure.js";

const upTo = (most: number, usual: number): z.ZodType<number> =>
  z.coerce.number().int().min(0).max(most).default(usual);
const flags = {
  runs: upTo(20_000, 1000),
  streams: upTo(2000, 500),
  samples: upTo(1000, 100),
  port: upTo(65_535, 55_450),
};
const options = Object.fromEntries(Object.keys(flags).map((name) => [name, { type: "string" as const }]));
const { runs, streams, samples, port } = validate(z.object(flags), parseArgs({ options }).values, "flags");

// This restarts the server and then deletes it, so it must not be one that is there already.
const probe = createServer().listen(port, "127.0.0.1");
await once(probe, "listening");
await once(probe.close(), "close");

const server = await postgres("start");
try {
  const restart = (): Promise<string> => postgres("restart");
  const report = {
    survival: await part(runs, (fleet, database) => survival(fleet, { database, runs, restart })),
    streams: await part(streams, (fleet) => openStreams(fleet, streams)),
    startLatency: await part(samples, (fleet) => startLatency(fleet, samples)),
  };
  console.log(JSON.stringify(report, null, 2));
} finally {
  await postgres("stop");
}

async function postgres(action: "start" | "restart" | "stop"): Promise<string> {
  return (await promisify(execFile)(join(ROOT, "scripts/postgres-up"), [String(port), action])).stdout.trim();
}

async function part(
  size: number,
  measure: (fleet: Fleet, database: string) => Promise<object>,
): Promise<object | undefined> {
  if (size === 0) return undefined;
  return withDatabases(server, 1, ([database = ""]) => withFleet({ database }, (fleet) => measure(fleet, database)));
}

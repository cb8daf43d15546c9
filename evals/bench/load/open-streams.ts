import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { atOnce } from "../measure.js";
import { eventually, type Fleet } from "./fleet.js";

/** Longer than a heartbeat. */
const HELD_MS = 12_000;

/** One server, with its worker, drives as many runs at once as there are streams. Each waits in a tool, then ends. */
export async function openStreams(fleet: Fleet, streams: number): Promise<object> {
  const server = await fleet.server();
  const megabytes = (): number =>
    Math.round(Number(execFileSync("ps", ["-o", "rss=", "-p", String(server.child.pid)], { encoding: "utf8" })) / 1024);
  const idleMb = megabytes();
  let peakMb = idleMb;
  const sampling = setInterval(() => {
    peakMb = Math.max(peakMb, megabytes());
  }, 200);

  try {
    const bodies: Promise<string>[] = [];
    let ended = 0;
    await atOnce(8, streams, async (order) => {
      const headers = { Accept: "text/event-stream" };
      const response = await server.request("/v1/workflows/hold/execute", { input: { order } }, headers);
      bodies.push(response.text().finally(() => ended++));
    });
    await sleep(HELD_MS);
    const openAtOnce = streams - ended;
    writeFileSync(join(fleet.folder, "gate"), "");
    await eventually(() => ended === streams);
    const endings: Record<string, number> = {};
    for (const ending of (await Promise.all(bodies)).map(endingOf)) endings[ending] = (endings[ending] ?? 0) + 1;
    return { openAtOnce, endings, idleMb, peakMb };
  } finally {
    clearInterval(sampling);
  }
}

/** The status in a stream's last event, with the code of its error if it has one. */
function endingOf(body: string): string {
  const last = JSON.parse([...body.matchAll(/^data: (.*)$/gm)].at(-1)?.[1] ?? "{}");
  return [last.result?.status ?? last.type, last.result?.error?.code ?? last.code].filter(Boolean).join(": ");
}

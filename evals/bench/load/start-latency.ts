import { setTimeout as sleep } from "node:timers/promises";
import type { LoggedEvent } from "../../../core/events.js";
import { median } from "../measure.js";
import { type Fleet, queueOrder } from "./fleet.js";

const WARM_UP = 5;
const IDLE_MS = 100;

/**
 * One order at a time, to an idle worker in another process. Times run from just before the client sends its request,
 * to the worker's first event after it has taken the lease, and to its first call of a tool.
 */
export async function startLatency(fleet: Fleet, samples: number): Promise<object> {
  const [server] = await Promise.all([fleet.server("--no-worker"), fleet.worker()]);
  const starts: number[] = [];
  const calls: number[] = [];
  for (let order = -WARM_UP; order < samples; order++) {
    await sleep(IDLE_MS);
    const sent = Date.now();
    const runId = await queueOrder(server, order);
    const stream = await (await server.request(`/v1/runs/${runId}/events`)).text();
    const events: LoggedEvent[] = [...stream.matchAll(/^data: (.*)$/gm)].map(([, json = ""]) => JSON.parse(json));
    const until = (type: LoggedEvent["type"]): number =>
      Date.parse(events.find((event) => event.type === type)?.at ?? "") - sent;
    if (order < 0) continue;
    starts.push(until("run.routed"));
    calls.push(until("call.started"));
  }
  return { samples, medianMs: median(starts), slowestMs: Math.max(...starts), medianToFirstCallMs: median(calls) };
}

import { setTimeout as sleep } from "node:timers/promises";
import { Counter, Gauge, Histogram, Registry } from "prom-client";
import { type Backlog, backlog } from "../../runtime/observability/backlog.js";
import type { Drive } from "../../runtime/observability/drives.js";
import type { Queryable } from "../../store/database.js";

export interface Metrics {
  registry: Registry;
  countDrive(drive: Drive): void;
  countRequest(labels: { method: string; route: string; status: number }, seconds: number): void;
}

const BUCKETS = [0.005, 0.025, 0.1, 0.25, 1, 2.5, 10, 30, 120, 600];
const BACKLOG_WAIT_MS = 2000;

/** Every label's values come from the code or the config, so no caller can make more series. */
export function createMetrics(db: Queryable): Metrics {
  const registry = new Registry();
  const registers = [registry];
  const counter = (name: string, help: string, labelNames: string[]): Counter =>
    new Counter({ name: `fourfold_${name}_total`, help, labelNames, registers });
  const durations = (name: string, help: string, labelNames: string[]): Histogram =>
    new Histogram({ name: `fourfold_${name}_duration_seconds`, help, labelNames, buckets: BUCKETS, registers });

  const runs = counter("runs", "Runs that ended, began to wait, or went back to the queue.", ["pattern", "status"]);
  const runTime = durations("run", "Time from a run's start or resumption until it ends or waits.", ["pattern"]);
  const modelCalls = counter("model_calls", "Calls to the model.", ["model", "outcome"]);
  const modelTime = durations("model_call", "Time that calls to the model took.", ["model"]);
  const tokens = counter("tokens", "Tokens. Those of type cached are among the input too.", ["model", "type"]);
  const toolCalls = counter("tool_calls", "Calls of tools, and undos.", ["tool", "kind", "outcome"]);
  const toolTime = durations("tool_call", "Time that calls of tools took, retries included.", ["tool"]);
  const requestTime = durations("http_request", "Time until a response began.", ["method", "route", "status"]);
  addBacklog(registry, db);

  const seconds = ({ began, ended }: Pick<Drive, "began" | "ended">): number => (ended - began) / 1000;
  return {
    registry,
    countRequest: (labels, taken) => requestTime.observe(labels, taken),
    countDrive(drive) {
      const { pattern = "unknown", status } = drive;
      runs.inc({ pattern, status });
      runTime.observe({ pattern }, seconds(drive));
      for (const { model, usage, error = "ok" } of drive.modelCalls) {
        modelCalls.inc({ model, outcome: error });
        modelTime.observe({ model }, usage.ms / 1000);
        for (const type of ["input", "cached", "output"] as const) tokens.inc({ model, type }, usage[`${type}Tokens`]);
      }
      for (const call of drive.toolCalls) {
        toolCalls.inc({ tool: call.tool, kind: call.undo ? "undo" : "call", outcome: call.error ?? "ok" });
        toolTime.observe({ tool: call.tool }, seconds(call));
      }
    },
  };
}

/** Read once for a scrape. While the database is away these have no samples, and the other metrics are still served. */
function addBacklog(registry: Registry, db: Queryable): void {
  let reading: Promise<Backlog | undefined> | undefined;
  const read = (): Promise<Backlog | undefined> => {
    reading ??= backlog(db)
      .catch(() => undefined)
      .finally(() => (reading = undefined));
    return Promise.race([reading, sleep(BACKLOG_WAIT_MS, undefined, { ref: false })]);
  };
  const gauge = (name: string, help: string, labelNames: string[], fill: (it: Gauge, now: Backlog) => void): Gauge =>
    new Gauge({
      ...{ name: `fourfold_${name}`, help, labelNames, registers: [registry] },
      async collect() {
        const now = await read();
        this.reset();
        if (now) fill(this, now);
        else this.remove();
      },
    });
  gauge("queue_depth", "Runs that wait for a worker.", [], (it, now) => it.set(now.queued));
  gauge("queue_oldest_seconds", "The longest wait among them.", [], (it, now) => it.set(now.oldestQueuedSeconds));
  gauge("dead_letters", "Runs that workers gave up on.", [], (it, now) => it.set(now.deadLetters));
  gauge("open_reviews", "Reviews that wait for a decision.", ["priority"], (it, now) => {
    for (const { priority, count } of now.openReviews) it.set({ priority }, count);
  });
}

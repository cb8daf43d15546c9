import type { RunEvent, StoredEvent } from "../../core/events.js";
import type { Result } from "../../core/result.js";
import type { RunStatus } from "../../core/run-summary.js";

/** What has been heard of a run so far. */
export interface RunLog {
  events: StoredEvent[];
  /** Text that has been streamed ahead of the Result. */
  preview: string;
  error?: Error;
}

export const EMPTY_LOG: RunLog = { events: [], preview: "" };

export function withEvent({ events, preview }: RunLog, event: RunEvent): RunLog {
  if (event.type === "text.delta") return { events, preview: preview + event.text };
  return { events: [...events, event], preview: event.type === "run.resumed" ? "" : preview };
}

export function eventsOf<Type extends StoredEvent["type"]>(
  { events }: RunLog,
  type: Type,
): Extract<StoredEvent, { type: Type }>[] {
  return events.filter((event): event is Extract<StoredEvent, { type: Type }> => event.type === type);
}

/** The last event of a run at rest holds its Result. */
export function resultOf({ events }: RunLog): Result | undefined {
  const last = events.at(-1);
  return last?.type === "run.ended" || last?.type === "run.waiting" ? last.result : undefined;
}

export function statusOf(log: RunLog): RunStatus | "starting" | "erased" {
  const last = log.events.at(-1);
  if (last?.type === "erased" && last.was === "run.ended") return "erased";
  // The log does not yet say whether it is being routed or waits for a worker.
  if (!last || last.type === "run.started") return "starting";
  const isQueued = last.type === "run.queued" || last.type === "run.parked";
  return resultOf(log)?.status ?? (isQueued ? "queued" : "running");
}

export function hasEnded(log: RunLog): boolean {
  return !["starting", "queued", "running", "awaiting_review"].includes(statusOf(log));
}

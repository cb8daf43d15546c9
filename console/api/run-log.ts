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
  return {
    events: [...events, event],
    preview: event.type === "run.resumed" || event.type === "run.routed" ? "" : preview,
  };
}

export function eventsOf<Type extends StoredEvent["type"]>(
  { events }: RunLog,
  type: Type,
): Extract<StoredEvent, { type: Type }>[] {
  return events.filter((event): event is Extract<StoredEvent, { type: Type }> => event.type === type);
}

/** A hand-over routes the run again, and the last route counts. */
export function routingOf(log: RunLog): Extract<StoredEvent, { type: "run.routed" }> | undefined {
  return eventsOf(log, "run.routed").at(-1);
}

/** For a turn that answered a confirmation: the run that had asked, whose Result it gives. */
export function continuedRunOf(log: RunLog): string | undefined {
  const runId = resultOf(log)?.runId;
  return runId === log.events[0]?.runId ? undefined : runId;
}

/** The log as it stood when it asked what one of these turns answered. Undefined if none of them did. */
export function untilAnswered(log: RunLog, turnIds: string[]): RunLog | undefined {
  const answer = eventsOf(log, "review.closed").find(({ verdict }) => turnIds.includes(verdict.turnId ?? ""));
  const asked = answer && eventsOf(log, "run.waiting").findLast(({ seq }) => seq < answer.seq);
  return asked && { events: log.events.filter(({ seq }) => seq <= asked.seq), preview: "" };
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
  if (continuedRunOf(log)) return "completed";
  return resultOf(log)?.status ?? (isQueued ? "queued" : "running");
}

export function hasEnded(log: RunLog): boolean {
  return log.events.at(-1)?.type !== "run.waiting" && !["starting", "queued", "running"].includes(statusOf(log));
}

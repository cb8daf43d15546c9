import type { LoggedEvent } from "../../core/events.js";
import type { Usage } from "../../core/result.js";
import type { RunStatus } from "../../core/run-summary.js";
import type { Feed } from "../feed.js";

interface Timed {
  /** In milliseconds since the epoch. */
  began: number;
  ended: number;
  /** A code, never a message. */
  error?: string;
}

export interface ModelCall extends Timed {
  model: string;
  usage: Omit<Usage, "calls">;
}

export interface ToolCall extends Timed {
  tool: string;
  key: string;
  undo: boolean;
}

/**
 * One stretch of a run in one process, until it ends, waits, or goes back to the queue. Spans, metrics and logs are
 * made from this alone, and it holds only ids, codes, numbers and names from the config: no user's text can reach them.
 */
export interface Drive extends Timed {
  runId: string;
  status: RunStatus;
  pattern?: string;
  workflow?: string;
  modelCalls: ModelCall[];
  toolCalls: ToolCall[];
}

type UnderWay = Omit<Drive, "status" | "ended"> & { intents: Map<string, Pick<ToolCall, "tool" | "undo">> };

/** A run that was queued here, or lost to another process, never ends here. The longest silent are forgotten. */
const MAX_UNDER_WAY = 10_000;

/** The listener is called in the async context of whoever drove the run. Returns the way to stop. */
export function onDrive(feed: Feed, listener: (drive: Drive) => void): () => void {
  const underWay = new Map<string, UnderWay>();
  return feed.onCommitted((events) => {
    const [first] = events;
    // Nothing is driven when a review is escalated, or an erasure is logged.
    if (!first || first.type === "review.escalated" || first.type === "content.erased") return;
    const { runId, at } = first;
    const drive = underWay.get(runId) ?? {
      ...{ runId, began: Date.parse(at) },
      ...{ modelCalls: [], toolCalls: [], intents: new Map() },
    };
    underWay.delete(runId);
    for (const event of events) {
      note(drive, event);
      const ending = endingOf(event);
      if (ending) return listener({ ...drive, ...ending, ended: Date.parse(event.at) });
    }
    if (events.at(-1)?.type !== "run.queued") underWay.set(runId, drive);
    const [oldest = ""] = underWay.keys();
    if (underWay.size > MAX_UNDER_WAY) underWay.delete(oldest);
  });
}

function note(drive: UnderWay, event: LoggedEvent): void {
  const timed = (ms: number, error?: { code: string }): Timed => {
    const ended = Date.parse(event.at);
    return { began: ended - ms, ended, error: error?.code };
  };
  if (event.type === "run.resumed" || event.type === "review.closed") {
    drive.began = Date.parse(event.at);
  } else if (event.type === "run.routed") {
    Object.assign(drive, { pattern: event.route.pattern, workflow: event.route.workflow });
  } else if (event.type === "model.called") {
    drive.modelCalls.push({ model: event.model, usage: event.usage, ...timed(event.usage.ms, event.error) });
  } else if (event.type === "call.started") {
    drive.intents.set(event.key, { tool: event.tool, undo: event.undo === true });
  } else if (event.type === "call.finished") {
    // After a takeover, the intent was another process's.
    const intent = drive.intents.get(event.key) ?? { tool: "unknown", undo: false };
    drive.toolCalls.push({ ...intent, key: event.key, ...timed(event.ms, event.error) });
  }
}

function endingOf(event: LoggedEvent): Pick<Drive, "status" | "pattern" | "workflow" | "error"> | undefined {
  if (event.type === "run.ended" || event.type === "run.waiting") {
    const { status, pattern, route, error } = event.result;
    return { status, pattern, workflow: route.workflow, error: error?.code };
  }
  const givenUp = event.type === "run.parked" || (event.type === "run.queued" && event.cause === "retry");
  return givenUp ? { status: "queued", error: event.error.code } : undefined;
}

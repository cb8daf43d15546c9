import type { StoredEvent } from "../../core/events.js";
import { describeEvent } from "./describe-event.js";

/** A stretch of a run: its routing, one visit to a node, or a wait. */
export interface Span {
  seq: number;
  name: string;
  isWait: boolean;
  /** Running time before it. Waits do not count, or a night in the inbox would flatten all the rest. */
  offset: number;
  ms: number;
  tokens: number;
  entries: { seq: number; text: string }[];
}

export function spansOf(events: StoredEvent[]): Span[] {
  const spans: Span[] = [];
  let began = 0;
  for (const event of events) {
    const at = Date.parse(event.at);
    let span = spans.at(-1);
    // The time before a resumption was spent in a queue, or with no process at all.
    if (span && (span.isWait || event.type !== "run.resumed")) span.ms = Math.max(0, at - began);
    const name = nameOf(event, span);
    if (name || !span) {
      const offset = span ? span.offset + (span.isWait ? 0 : span.ms) : 0;
      const isWait = name === "waiting" || name === "queued";
      span = { seq: event.seq, name: name ?? "route", isWait, offset, ms: 0, tokens: 0, entries: [] };
      spans.push(span);
      began = at;
    }
    if (event.type === "model.called") span.tokens += event.usage.inputTokens + event.usage.outputTokens;
    const text = describeEvent(event);
    if (text) span.entries.push({ seq: event.seq, text });
  }
  return spans;
}

/** The name of the span that an event begins, if it begins one. */
function nameOf(event: StoredEvent, current: Span | undefined): string | undefined {
  if (event.type === "node.entered") return event.node;
  if (event.type === "run.routed" && event.route.parts) return "parts";
  if (event.type === "run.routed" && event.from) return "hand-over";
  if (event.type === "run.resumed") return "resume";
  if (current?.isWait) return undefined;
  if (event.type === "run.waiting") return "waiting";
  return event.type === "run.queued" || event.type === "run.parked" ? "queued" : undefined;
}

import { expect, test } from "vitest";
import type { StoredEvent } from "../../core/events.js";
import { spansOf } from "./spans.js";

const log = (...entries: [ms: number, body: object][]) =>
  entries.map(([ms, body], seq) => ({ runId: "r", seq, at: new Date(ms).toISOString(), ...body }) as StoredEvent);

test("gives each node its time and tokens, and leaves waits and outages out of the running time", () => {
  const events = log(
    [0, { type: "run.started" }],
    [10, { type: "node.entered", node: "draft" }],
    [90, { type: "model.called", usage: { inputTokens: 70, outputTokens: 5, ms: 80 } }],
    [100, { type: "run.waiting" }],
    [5000, { type: "review.escalated", priority: "high", by: { id: "carol" } }],
    [5000, { type: "run.waiting" }],
    [9100, { type: "run.resumed", cause: "review" }],
    [9105, { type: "node.entered", node: "act" }],
    [60_000, { type: "run.resumed", cause: "recovery" }],
    [60_020, { type: "run.ended" }],
  );
  expect(spansOf(events).map(({ name, offset, ms, tokens }) => [name, offset, ms, tokens])).toEqual([
    ["route", 0, 10, 0],
    ["draft", 10, 90, 75],
    ["waiting", 100, 9000, 0],
    ["resume", 100, 5, 0],
    ["act", 105, 0, 0],
    ["resume", 105, 20, 0],
  ]);
});

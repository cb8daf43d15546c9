import { expect, test } from "vitest";
import { cappedProduct, type Row } from "./capped.js";

const MEGABYTE = 2 ** 20;
const attempt = await cappedProduct(768);

// These only wait, so they do it side by side. The margins allow for a busy machine.
test.concurrent.for<Row>([
  ["source time", 7000, 13_000, "read", "left out"],
  ["check time", 7000, 13_000, "completed", "precondition_failed"],
  ["tool time", 27_000, 33_000, "completed", "tool_timeout"],
  ["headers time", 15_000, 30_000, "200", "408"],
  ["body time", 7000, 15_000, "200", "408"],
])("keeps the limit on %s between %i and %i ms", async ([probe, within, beyond, ...outcomes], { expect }) => {
  expect(await Promise.all([attempt(probe, within), attempt(probe, beyond)])).toEqual(outcomes);
});

test.each<Row>([
  ["planner.width", 20, 21, "ok", "invalid_config"],
  ["planner.depth", 200, 201, "ok", "invalid_config"],
  ["planner.rounds", 20, 21, "ok", "invalid_config"],
  ["reasoner.maxSamples", 100, 101, "ok", "invalid_config"],
  ["worker.concurrency", 1000, 1001, "ok", "invalid_config"],
  ["worker.attempts", 100, 101, "ok", "invalid_config"],
  ["source name", 64, 65, "ok", "invalid_definition"],
  ["list in a request", 100, 101, "completed", "ambiguous_input"],
  ["file size", 50 * MEGABYTE, 50 * MEGABYTE + 1, "stored", "too_large"],
  ["unpacked size", 200 * MEGABYTE, 200 * MEGABYTE + 1, "stored", "too_large"],
  ["members", 10_000, 10_001, "stored", "too_large"],
  ["upload", 64 * MEGABYTE, 64 * MEGABYTE + 1, "200", "413"],
  ["dimensions", 16_000, 16_001, "ok", "embeddings_mismatch"],
  ["document text", 50_000_000, 50_000_001, "stored", "invalid_input"],
])("keeps the limit on %s between %i and %i", async (probe, within, beyond, ...outcomes) => {
  expect([await attempt(probe, within), await attempt(probe, beyond)]).toEqual(outcomes);
});

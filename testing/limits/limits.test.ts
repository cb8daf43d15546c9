import { expect, test } from "vitest";
import { cappedProduct, type Row } from "./capped.js";

const attempt = await cappedProduct(256);

test.each<Row>([
  ["request", 32_000, 32_001, "abstained", "invalid_input"],
  ["context", 200_000, 200_001, "completed", "invalid_input"],
  ["constraints", 50, 51, "completed", "invalid_input"],
  ["constraint", 2000, 2001, "completed", "invalid_input"],
  ["conversation id", 256, 257, "completed", "invalid_input"],
  ["idempotency key", 512, 513, "completed", "invalid_input"],
  ["principal id", 256, 257, "completed", "invalid_input"],
  ["roles", 1000, 1001, "completed", "invalid_input"],
  ["role", 256, 257, "completed", "invalid_input"],
  ["budget.ms", 86_400_000, 86_400_001, "completed", "invalid_input"],
  ["page", 1000, 1001, "ok", "invalid_input"],
  ["compound parts", 5, 6, "split", "whole"],
  ["arithmetic", 500, 501, "completed", "abstained"],
  ["power", 1000, 1001, "completed", "abstained"],
  ["source records", 20, 21, "read", "left out"],
  ["source record", 4000, 4001, "read", "left out"],
  ["lookups in a round", 5, 6, "read", "left out"],
  ["claims", 20, 21, "20 checked", "20 checked"],
  ["remembered text", 4000, 4001, "read", "left out"],

  ["workflow input", 200_000, 200_001, "completed", "too_large"],
  ["workflow input depth", 64, 65, "completed", "invalid_input"],
  ["tool output", 256_000, 256_001, "completed", "invalid_output"],
  ["tool output depth", 64, 65, "completed", "invalid_output"],
  ["workflow answer", 20_000, 20_001, "20000 kept", "20000 kept"],
  ["tool name", 128, 129, "ok", "invalid_definition"],
  ["tool retries", 10, 11, "ok", "invalid_definition"],
  ["failures in a row", 4, 5, "completed", "circuit_open"],
  ["plan steps", 20, 21, "run", "pruned"],
  ["plan rounds", 5, 6, "completed", "rounds_exceeded"],
  ["output shown to the planner", 24_000, 24_001, "read", "left out"],
  ["review note", 4000, 4001, "not_found", "invalid_input"],
  ["feedback note", 4000, 4001, "ok", "invalid_input"],
  ["feedback answer", 4000, 4001, "ok", "invalid_input"],
  ["feedback documents", 20, 21, "ok", "invalid_input"],

  ["state name", 256, 257, "ok", "invalid_input"],
  ["state value", 64_000, 64_001, "ok", "too_large"],
  ["state depth", 64, 65, "ok", "invalid_input"],
  ["published value", 64_000, 64_001, "ok", "too_large"],
  ["webhook age", 280, 302, "200", "401"],
  ["Slack click age", 280, 302, "200", "401"],

  ["document id", 500, 501, "stored", "invalid_input"],
  ["upload name", 255, 256, "stored", "invalid_input"],
  ["hits", 1000, 1001, "ok", "invalid_input"],
  ["query", 32_000, 32_001, "ok", "invalid_input"],
  ["query that is read", 10_000, 10_001, "read", "left out"],

  ["body", 2 ** 20, 2 ** 20 + 1, "200", "413"],
  ["body depth", 64, 65, "200", "400"],
  ["body values", 50_000, 50_001, "200", "413"],
  ["headers", 16_000, 16_385, "200", "431"],
  ["page read over MCP", 20_000, 20_001, "whole", "paged"],
  ["checked text", 32_000, 32_001, "200", "400"],
  ["checked sources", 1000, 1001, "200", "400"],
  ["checked source text", 200_000, 200_001, "200", "400"],
])("keeps the limit on %s between %i and %i", async (probe, within, beyond, ...outcomes) => {
  expect([await attempt(probe, within), await attempt(probe, beyond)]).toEqual(outcomes);
});

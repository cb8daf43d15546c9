import { expect, it } from "vitest";
import { testApp } from "../../testing/app.js";
import { sampledData } from "../../testing/sampled-data.js";
import { suite } from "./answers.js";

it("keeps its figures on every seventh question of squad2", { timeout: 1_800_000 }, async () => {
  const data = sampledData({ "squad2/queries.jsonl": 7 });
  const { metrics, baselines } = await suite({ data, open: testApp, progress: () => {} });
  expect(metrics.goldInAnswer).toBeGreaterThanOrEqual(0.77);
  expect(metrics.goldInAnswer).toBeGreaterThan(baselines.goldInAnswer!);
  expect(metrics.abstainedOnMissing).toBeGreaterThanOrEqual(0.95);
  expect(metrics.abstainedOnUnanswerable).toBeGreaterThanOrEqual(0.18);
  expect(metrics.meanAnswerLength).toBeLessThan(500);
  expect(metrics.citationsNotVerbatim).toBe(0);
  expect(metrics.conflictRate).toBeLessThan(0.002);
});

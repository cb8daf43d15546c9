import { expect, it } from "vitest";
import { testApp } from "../../testing/app.js";
import { sampledData } from "../../testing/sampled-data.js";
import { suite } from "./retrieval.js";

it("reaches its figures on the public sets", { timeout: 900_000 }, async () => {
  const data = sampledData({
    "scifact/queries.jsonl": 1,
    "hotpotqa/queries.jsonl": 1,
    "xquad-de/queries.jsonl": 4,
    "xquad-zh/queries.jsonl": 4,
    "ticket-vectors/queries.jsonl": 1,
  });
  const { metrics, baselines } = await suite({ data, open: testApp, progress: () => {} });
  expect(metrics.scifactNdcgAt10).toBeGreaterThanOrEqual(0.7);
  expect(metrics.hotpotqaBothInTop5).toBeGreaterThanOrEqual(0.75);
  expect(metrics.xquadDeTop3).toBeGreaterThanOrEqual(0.96);
  expect(metrics.xquadZhTop3).toBeGreaterThanOrEqual(0.96);
  expect(metrics.fusionNdcgAt10).toBeGreaterThanOrEqual(Math.max(baselines.fusionByWords!, baselines.fusionByVectors!));
  expect(metrics.hitsNotVerbatim).toBe(0);
});

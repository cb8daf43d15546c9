import { expect, it } from "vitest";
import { testApp } from "../../testing/app.js";
import { suite } from "./retrieval.js";

it("reaches its figures on the public sets", { timeout: 900_000 }, async () => {
  const { metrics, baselines } = await suite({
    data: process.env.FOURFOLD_TEST_DATA!,
    open: testApp,
    progress: () => {},
  });
  expect(metrics.scifactNdcgAt10).toBeGreaterThanOrEqual(0.7);
  expect(metrics.hotpotqaBothInTop5).toBeGreaterThanOrEqual(0.75);
  expect(metrics.xquadDeTop3).toBeGreaterThanOrEqual(0.96);
  expect(metrics.xquadZhTop3).toBeGreaterThanOrEqual(0.96);
  expect(metrics.fusionNdcgAt10).toBeGreaterThanOrEqual(Math.max(baselines.fusionByWords!, baselines.fusionByVectors!));
  expect(metrics.hitsNotVerbatim).toBe(0);
});

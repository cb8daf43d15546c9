import { expect, it } from "vitest";
import { testApp } from "../../testing/app.js";
import { suite } from "./answers.js";

it("reaches its figures on squad2", { timeout: 1_800_000 }, async () => {
  const { metrics } = await suite({ data: process.env.FOURFOLD_TEST_DATA!, open: testApp, progress: () => {} });
  expect(metrics.goldInAnswer).toBeGreaterThanOrEqual(0.77);
  expect(metrics.abstainedOnMissing).toBeGreaterThanOrEqual(0.95);
  expect(metrics.meanAnswerLength).toBeLessThan(500);
  expect(metrics.citationsNotVerbatim).toBe(0);
  expect(metrics.conflictRate).toBeLessThan(0.002);
});

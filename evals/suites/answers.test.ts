import { fileURLToPath } from "node:url";
import { expect, it } from "vitest";
import { testApp } from "../../testing/app.js";
import { suite } from "./answers.js";

it("measures the shipped set with every third article left out", async () => {
  const data = fileURLToPath(new URL("../data", import.meta.url));
  const { cases, metrics, baselines, details } = await suite({ data, open: testApp, progress: () => {} });
  expect(cases).toBe(23);
  expect(details).toMatchObject({ answerable: 15, aboutMissingArticles: 7, unanswerable: 1, failed: 0 });
  expect(metrics).toMatchObject({ abstainedOnMissing: 1, citationsNotVerbatim: 0, conflictRate: 0 });
  expect(metrics.goldInAnswer).toBeGreaterThan(0.8);
  expect(baselines.goldInAnswer).toBeGreaterThan(0.5);
});

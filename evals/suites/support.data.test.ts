import { expect, it } from "vitest";
import { testApp } from "../../testing/app.js";
import { sampledData } from "../../testing/sampled-data.js";
import { suite } from "./support.js";

it("keeps its figures on the public sets", { timeout: 900_000 }, async () => {
  const data = sampledData({ "ragtruth/queries.jsonl": 1, "fever-symmetric/queries.jsonl": 1 });
  const { metrics, baselines } = await suite({ data, open: testApp, progress: () => {} });
  expect(metrics.ragtruthAuroc).toBeGreaterThanOrEqual(0.78);
  expect(metrics.feverSymmetricAuroc).toBeGreaterThanOrEqual(0.75);
  expect(metrics.changedNumberUnsupported).toBeGreaterThanOrEqual(0.88);
  expect(metrics.unchangedNumberSupported).toBeGreaterThanOrEqual(0.88);
  expect(metrics.numberPairsRight).toBeGreaterThan(baselines.numberPairsRight! + 0.1);
});

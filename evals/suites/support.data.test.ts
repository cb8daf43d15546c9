import { expect, it } from "vitest";
import { testApp } from "../../testing/app.js";
import { suite } from "./support.js";

it("keeps its figures on the public sets", { timeout: 900_000 }, async () => {
  const { metrics } = await suite({ data: process.env.FOURFOLD_TEST_DATA!, open: testApp, progress: () => {} });
  expect(metrics.ragtruthAuroc).toBeGreaterThanOrEqual(0.78);
  expect(metrics.feverSymmetricAuroc).toBeGreaterThanOrEqual(0.75);
  expect(metrics.changedNumberUnsupported).toBeGreaterThanOrEqual(0.99);
  expect(metrics.unchangedNumberSupported).toBeGreaterThanOrEqual(0.99);
});

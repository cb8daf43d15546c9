import { fileURLToPath } from "node:url";
import { expect, it } from "vitest";
import { testApp } from "../../testing/app.js";
import { changedNumbers, SUBSTRING_SEARCHES } from "./support/changed-numbers.js";
import { suite } from "./support.js";

it("measures the shipped set, where the check beats word overlap and substring search", async () => {
  const data = fileURLToPath(new URL("../data", import.meta.url));
  const { metrics, baselines, details } = await suite({ data, open: testApp, progress: () => {} });
  expect(metrics.unchangedNumberSupported).toBe(1);
  expect(metrics.supportAuroc).toBeGreaterThan(baselines.supportAuroc!);
  expect(metrics.numberPairsRight).toBeGreaterThan(baselines.numberPairsRight!);
  expect(details?.changedNumbers).toMatchObject({
    searchForSentence: { numberPairsRight: 0 },
    searchForNumber: { numberPairsRight: 0 },
  });
});

it("swaps a number of a reworded sentence for another of its source's, which no search for either can tell", () => {
  const sources = ["1. Refunds take 6 days.[4]\n2. Exchanges take 9 days, or 14 from abroad."];
  const cases = changedNumbers(
    "Expect a refund in 6 days. Exchanges take 9 days, or 14 from abroad. Is 9 too long?",
    sources,
  );
  expect(cases).toEqual([{ sources, original: "Expect a refund in 6 days.", changed: "Expect a refund in 9 days." }]);
  for (const accepts of Object.values(SUBSTRING_SEARCHES)) {
    expect(accepts(cases[0]!.changed, sources)).toBe(accepts(cases[0]!.original, sources));
  }
});

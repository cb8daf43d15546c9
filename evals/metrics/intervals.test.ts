import { expect, test } from "vitest";
import { mean } from "../../uncertainty/arithmetic.js";
import { bootstrap, proportion, quantile } from "./intervals.js";
import { riskCoverage } from "./risk-coverage.js";

test("gives Wilson's interval, which has width even when every case passes", () => {
  const { low, high } = proportion(Array.from({ length: 10 }, (_, index) => index < 8))!;
  expect([low, high]).toEqual([expect.closeTo(0.4902, 3), expect.closeTo(0.9433, 3)]);
  expect(proportion(Array(10).fill(true))).toEqual({ value: 1, low: expect.closeTo(0.7225, 3), high: 1, n: 10 });
});

test("bootstraps a mean as theory has it, and the same way every time", () => {
  const coins = Array.from({ length: 400 }, (_, index) => index % 2);
  const estimate = bootstrap(coins, mean)!;
  expect([estimate.low, estimate.high]).toEqual([expect.closeTo(0.451, 2), expect.closeTo(0.549, 2)]);
  expect(bootstrap(coins, mean)).toEqual(estimate);
});

test("estimates nothing from nothing", () => {
  expect([proportion([]), bootstrap([], mean), bootstrap([1], () => undefined)]).toEqual([
    undefined,
    undefined,
    undefined,
  ]);
});

test("takes quantiles by number, not by spelling", () => {
  expect([0.5, 0.95].map((share) => quantile([100, 9, 20], share))).toEqual([20, 100]);
});

test("never parts a tie on the risk-coverage curve", () => {
  const forecasts = [0.5, 0.9, 0.5, 0.9].map((probability, index) => ({ probability, correct: index > 0 }));
  expect(riskCoverage(forecasts)).toEqual([
    { threshold: 0.9, coverage: 0.5, risk: 0 },
    { threshold: 0.5, coverage: 1, risk: 0.25 },
  ]);
});

import { expect, it } from "vitest";
import { brier, ece, reliabilityBins } from "./calibration.js";

const forecasts = [
  { probability: 1, correct: true },
  { probability: 0.9, correct: false },
  { probability: 0.2, correct: false },
];

it("bins a probability of 1 with the top tenth, and leaves out empty bins", () => {
  expect(reliabilityBins(forecasts)).toEqual([
    { from: 0.2, to: 0.3, cases: 1, probability: 0.2, accuracy: 0 },
    { from: 0.9, to: 1, cases: 2, probability: 0.95, accuracy: 0.5 },
  ]);
});

it("weighs each bin's error by its cases", () => {
  expect(ece(forecasts)).toBeCloseTo((0.2 + 2 * 0.45) / 3);
  expect(brier(forecasts)).toBeCloseTo((0.81 + 0.04) / 3);
});

it("gives no NaN for no cases", () => {
  expect([ece([]), brier([]), reliabilityBins([])]).toEqual([0, 0, []]);
});

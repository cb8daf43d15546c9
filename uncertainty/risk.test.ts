import { describe, expect, it } from "vitest";
import { seededRandom } from "../testing/seeded-random.js";
import { binomialCdf, type RiskThreshold, riskThreshold, tallyByThreshold } from "./risk.js";

/** Draws cases with scores from 30 to 100, and looks for a threshold in them. */
function thresholdOn(size: number, errorRate: (score: number) => number, maxRisk: number, seed: number): RiskThreshold {
  const random = seededRandom(seed);
  const cases = Array.from({ length: size }, () => {
    const score = 30 + 70 * random();
    return { score, correct: random() >= errorRate(score) };
  });
  return riskThreshold({ tallies: tallyByThreshold(cases) }, maxRisk);
}

describe("riskThreshold", () => {
  it("is fooled under 5% of the time when every threshold is just too risky", () => {
    const fooled = Array.from({ length: 1000 }, (_, seed) => thresholdOn(600, () => 0.2001, 0.2, seed).found);
    expect(fooled.filter(Boolean).length).toBeLessThanOrEqual(50);
  });

  it("finds the lowest threshold that is safe", () => {
    expect(thresholdOn(2000, (score) => (score >= 60 ? 0.01 : 0.5), 0.05, 1)).toEqual({ found: true, threshold: 60 });
  });

  it("does not vouch for lower scores than the cases had", () => {
    const tallies = tallyByThreshold(Array(200).fill({ score: 70, correct: true }));
    expect(riskThreshold({ tallies }, 0.05)).toEqual({ found: true, threshold: 70 });
  });

  it("needs exactly as many faultless cases as it says", () => {
    const faultless = (cases: number): RiskThreshold =>
      riskThreshold({ tallies: [{ threshold: 70, cases, errors: 0 }] }, 0.05);
    expect(faultless(98)).toEqual({ found: false, reason: "too_few_cases", casesNeeded: 99 });
    expect(faultless(99).found).toBe(true);
  });

  it("tells too many errors from too few cases", () => {
    expect(thresholdOn(2000, () => 0.5, 0.05, 1)).toEqual({ found: false, reason: "too_many_errors" });
  });

  it.each([0, 1, 5, Number.NaN])("refuses a maxRisk of %d", (maxRisk) => {
    expect(() => riskThreshold({ tallies: [] }, maxRisk)).toThrow(/between 0 and 1/);
  });
});

it("computes binomial tails, also where the first term underflows", () => {
  expect(binomialCdf(1, 4, 0.5)).toBeCloseTo(5 / 16, 12);
  expect(binomialCdf(50_000, 100_001, 0.5)).toBeCloseTo(0.5, 6);
});

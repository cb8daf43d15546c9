import { describe, expect, it } from "vitest";
import { evenCertainty, labelledCases } from "../testing/certainty.js";
import { seededRandom } from "../testing/seeded-random.js";
import { fitCalibration, probabilityOf } from "./calibration.js";
import { composite } from "./composite.js";

describe("fitCalibration", () => {
  it("recovers the accuracy at each score", () => {
    const calibration = fitCalibration([...labelledCases(70, 190, 10), ...labelledCases(40, 60, 140)]);
    expect(probabilityOf(evenCertainty(70), calibration)).toBeCloseTo(0.95, 1);
    expect(probabilityOf(evenCertainty(40), calibration)).toBeCloseTo(0.3, 1);
  });

  it("finds the part that carries the signal", () => {
    const random = seededRandom(1);
    const certaintyOf = (evidenceSupport: number, recency: number): ReturnType<typeof composite> =>
      composite({ evidenceSupport, recency, sourceReliability: 50, internalConsistency: 50 }, { hasEvidence: true });
    const cases = Array.from({ length: 1000 }, () => {
      const certainty = certaintyOf(100 * random(), 100 * random());
      return { certainty, correct: 100 * random() < certainty.parts.recency };
    });
    const calibration = fitCalibration(cases);
    expect(probabilityOf(certaintyOf(0, 90), calibration)).toBeGreaterThan(0.8);
    expect(probabilityOf(certaintyOf(100, 10), calibration)).toBeLessThan(0.2);
  });

  it("falls back on the overall accuracy when higher scores did worse", () => {
    const calibration = fitCalibration([...labelledCases(90, 10, 40), ...labelledCases(40, 40, 10)]);
    expect([40, 90].map((score) => probabilityOf(evenCertainty(score), calibration))).toEqual([
      expect.closeTo(0.5),
      expect.closeTo(0.5),
    ]);
  });

  it("is never sure from a few cases that were all right, or all wrong", () => {
    expect(probabilityOf(evenCertainty(70), fitCalibration(labelledCases(70, 20, 0)))).toBeCloseTo(21 / 22);
    expect(probabilityOf(evenCertainty(70), fitCalibration(labelledCases(70, 0, 20)))).toBeCloseTo(1 / 22);
  });

  it("says when the cases are too few", () => {
    expect(() => fitCalibration(labelledCases(70, 5, 0))).toThrow(/Too few labelled cases.*takes 20/);
  });
});

import { describe, expect, it } from "vitest";
import { type Certainty, NO_CERTAINTY } from "../core/certainty.js";
import { evenCertainty } from "../testing/certainty.js";
import { cappedBySupport, composite, weakest } from "./composite.js";

const full = { evidenceSupport: 100, sourceReliability: 100, internalConsistency: 100, recency: 100 };

describe("composite", () => {
  it("weighs the parts 40, 25, 20 and 15", () => {
    const scores = Object.keys(full).map(
      (part) => composite({ ...NO_CERTAINTY.parts, [part]: 100 }, { hasEvidence: true }).score,
    );
    expect(scores).toEqual([40, 25, 20, 15]);
  });

  it("changes level at 85, 60 and 30", () => {
    const levels = [85, 84.9, 60, 59.9, 30, 29.9].map((score) => evenCertainty(score).level);
    expect(levels).toEqual(["HIGH", "MEDIUM", "MEDIUM", "LOW", "LOW", "INFERRED"]);
  });

  it("gives no score above 70 without evidence", () => {
    expect(composite(full, { hasEvidence: false })).toMatchObject({ score: 70, level: "MEDIUM", probability: null });
  });

  it("makes a valid score of invalid parts", () => {
    const parts = { evidenceSupport: Number.NaN, sourceReliability: -5, internalConsistency: Infinity, recency: 250 };
    expect(composite(parts, { hasEvidence: true }).score).toBe(35);
  });
});

it.each([
  [100, 100, "HIGH"],
  [84, 84, "MEDIUM"],
  [59, 59, "LOW"],
  [5, 30, "LOW"],
])("lets no source lift a support of %i above %i", (evidenceSupport, score, level) => {
  expect(cappedBySupport({ ...full, evidenceSupport })).toMatchObject({ score, level });
});

describe("weakest", () => {
  const calibrated = (score: number, probability: number): Certainty => ({ ...evenCertainty(score), probability });

  it("takes the lowest score and the lowest probability", () => {
    expect(weakest([calibrated(90, 0.6), calibrated(50, 0.8)])).toEqual(calibrated(50, 0.6));
  });

  it("has no probability if one has none, and no certainty of nothing", () => {
    expect(weakest([evenCertainty(90), calibrated(50, 0.8)]).probability).toBeNull();
    expect(weakest([])).toEqual(NO_CERTAINTY);
  });
});

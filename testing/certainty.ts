import type { Certainty } from "../core/certainty.js";
import type { LabelledCase } from "../uncertainty/calibration.js";
import { composite } from "../uncertainty/composite.js";

/** A certainty whose four parts all equal its score. */
export function evenCertainty(score: number): Certainty {
  const parts = { evidenceSupport: score, sourceReliability: score, internalConsistency: score, recency: score };
  return composite(parts, { hasEvidence: true });
}

export function labelledCases(score: number, right: number, wrong: number): LabelledCase[] {
  return Array.from({ length: right + wrong }, (_, index) => ({
    certainty: evenCertainty(score),
    correct: index < right,
  }));
}

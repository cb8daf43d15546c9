import { type Certainty, type CertaintyParts, NO_CERTAINTY } from "../core/certainty.js";

export const WEIGHTS: Readonly<CertaintyParts> = {
  evidenceSupport: 0.4,
  sourceReliability: 0.25,
  internalConsistency: 0.2,
  recency: 0.15,
};

/** The score at which each level starts. */
export const LEVELS = { HIGH: 85, MEDIUM: 60, LOW: 30 } as const;

export const MAX_SCORE_WITHOUT_EVIDENCE = 70;

/** Weighs four parts, each from 0 to 100, into a score. A part out of range is clamped, and NaN counts as 0. */
export function composite(parts: CertaintyParts, { hasEvidence }: { hasEvidence: boolean }): Certainty {
  const clamped: CertaintyParts = {
    evidenceSupport: percent(parts.evidenceSupport),
    sourceReliability: percent(parts.sourceReliability),
    internalConsistency: percent(parts.internalConsistency),
    recency: percent(parts.recency),
  };
  const weighted = percent(
    clamped.evidenceSupport * WEIGHTS.evidenceSupport +
      clamped.sourceReliability * WEIGHTS.sourceReliability +
      clamped.internalConsistency * WEIGHTS.internalConsistency +
      clamped.recency * WEIGHTS.recency,
  );
  const score = hasEvidence ? weighted : Math.min(weighted, MAX_SCORE_WITHOUT_EVIDENCE);
  return { score, level: levelOf(score), probability: null, parts: clamped };
}

/**
 * The certainty of what rests on quotes. It scores no more than its support, so that a good source cannot lift a poor
 * match. The cap stops at LOW, since what has a quote is not merely inferred.
 */
export function cappedBySupport(parts: CertaintyParts): Certainty {
  const certainty = composite(parts, { hasEvidence: true });
  const score = Math.min(certainty.score, Math.max(certainty.parts.evidenceSupport, LEVELS.LOW));
  return { ...certainty, score, level: levelOf(score) };
}

/** The certainty with the lowest score. It has a probability only if all have one, and then the lowest of them. */
export function weakest(certainties: readonly Certainty[]): Certainty {
  if (certainties.length === 0) return NO_CERTAINTY;
  return certainties.reduce((a, b) => ({
    ...(b.score < a.score ? b : a),
    probability: a.probability === null || b.probability === null ? null : Math.min(a.probability, b.probability),
  }));
}

function levelOf(score: number): Certainty["level"] {
  if (score >= LEVELS.HIGH) return "HIGH";
  if (score >= LEVELS.MEDIUM) return "MEDIUM";
  return score >= LEVELS.LOW ? "LOW" : "INFERRED";
}

// Rounded before the level is read, so that a score shown as 85 is never MEDIUM.
function percent(value: number): number {
  return value > 0 ? Math.round(Math.min(value, 100) * 10) / 10 : 0;
}

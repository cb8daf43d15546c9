/**
 * The chance that a positive case scores above a negative one, a tie counting half. It is 0.5 when either kind is
 * missing, as nothing was then told apart.
 */
export function auroc(scores: readonly number[], labels: readonly boolean[]): number {
  if (scores.length !== labels.length || scores.some(Number.isNaN)) {
    throw new RangeError("auroc needs one label for each score, and no score may be NaN.");
  }
  const ties = new Map<number, { positives: number; negatives: number }>();
  for (const [index, score] of scores.entries()) {
    const tie = ties.get(score) ?? { positives: 0, negatives: 0 };
    tie[labels[index] ? "positives" : "negatives"]++;
    ties.set(score, tie);
  }
  let [wins, below] = [0, 0];
  for (const [, { positives, negatives }] of [...ties].sort(([a], [b]) => a - b)) {
    wins += positives * (below + negatives / 2);
    below += negatives;
  }
  const pairs = below * (scores.length - below);
  return pairs > 0 ? wins / pairs : 0.5;
}

import { FourfoldError } from "../core/errors.js";

/** The labelled cases that scored `threshold` or more, and how many of them were wrong. */
export interface Tally {
  threshold: number;
  cases: number;
  errors: number;
}

export type RiskThreshold =
  | { found: true; threshold: number }
  | { found: false; reason: "too_few_cases"; casesNeeded: number }
  | { found: false; reason: "too_many_errors" };

// The thresholds are fixed before any label is seen, and they cut the score, which is not fitted. So each tally is
// an exact binomial sample, and sharing the 5% among them keeps the bound valid for whichever one the data picks.
const THRESHOLDS = [30, 50, 60, 70, 80, 85, 90, 95];
const SIGNIFICANCE = 0.05 / THRESHOLDS.length;

export function tallyByThreshold(cases: readonly { score: number; correct: boolean }[]): Tally[] {
  return THRESHOLDS.map((threshold) => {
    const reached = cases.filter(({ score }) => score >= threshold);
    return { threshold, cases: reached.length, errors: reached.filter(({ correct }) => !correct).length };
  });
}

/** The lowest score from which on answers are wrong less often than `maxRisk`, with 95% confidence. */
export function riskThreshold({ tallies }: { tallies: readonly Tally[] }, maxRisk: number): RiskThreshold {
  if (!(maxRisk > 0 && maxRisk < 1)) {
    throw new FourfoldError("invalid_input", `maxRisk is ${maxRisk}. Give a number between 0 and 1, such as 0.05.`);
  }
  const proven = tallies.find(({ cases, errors }) => binomialCdf(errors, cases, maxRisk) <= SIGNIFICANCE);
  // Of thresholds that admit the same cases the highest is taken, since the lower ones add only scores never seen.
  const tightest = tallies.findLast(({ cases }) => cases === proven?.cases);
  if (tightest) return { found: true, threshold: tightest.threshold };

  const casesNeeded = Math.ceil(Math.log(SIGNIFICANCE) / Math.log1p(-maxRisk));
  const moreCouldHelp = tallies.some(({ cases, errors }) => errors < cases * maxRisk);
  return moreCouldHelp || tallies.every(({ cases }) => cases < casesNeeded)
    ? { found: false, reason: "too_few_cases", casesNeeded }
    : { found: false, reason: "too_many_errors" };
}

/** The chance of at most `hits` in `trials`. Terms are built as logarithms, since the first can underflow. */
export function binomialCdf(hits: number, trials: number, rate: number): number {
  let logTerm = trials * Math.log1p(-rate);
  let sum = Math.exp(logTerm);
  for (let k = 1; k <= hits; k++) {
    logTerm += Math.log(((trials - k + 1) * rate) / (k * (1 - rate)));
    sum += Math.exp(logTerm);
  }
  return sum;
}

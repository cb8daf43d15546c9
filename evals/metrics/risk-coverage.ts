import type { Forecast } from "./calibration.js";

export interface RiskPoint {
  /** The least probability that is still answered. */
  threshold: number;
  coverage: number;
  risk: number;
}

/** The error rate among the surest answers, as more are admitted. No threshold can part a tie, so it is one point. */
export function riskCoverage(forecasts: readonly Forecast[]): RiskPoint[] {
  const surestFirst = forecasts.toSorted((a, b) => b.probability - a.probability);
  let errors = 0;
  return surestFirst.flatMap(({ probability, correct }, index) => {
    if (!correct) errors++;
    if (surestFirst[index + 1]?.probability === probability) return [];
    return [{ threshold: probability, coverage: (index + 1) / forecasts.length, risk: errors / (index + 1) }];
  });
}

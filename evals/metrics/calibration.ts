import { mean } from "../../uncertainty/arithmetic.js";

export interface Forecast {
  probability: number;
  correct: boolean;
}

export interface ReliabilityBin {
  from: number;
  to: number;
  cases: number;
  /** The mean of the bin's forecasts. */
  probability: number;
  accuracy: number;
}

const BINS = 10;

/** Expected calibration error: how far probability is from accuracy, averaged over the cases. 0 with no cases. */
export function ece(forecasts: readonly Forecast[]): number {
  return reliabilityBins(forecasts).reduce(
    (sum, { cases, probability, accuracy }) => sum + (cases / forecasts.length) * Math.abs(probability - accuracy),
    0,
  );
}

/** The mean squared error of the probabilities. 0 with no cases. */
export function brier(forecasts: readonly Forecast[]): number {
  return forecasts.reduce(
    (sum, { probability, correct }) => sum + (probability - Number(correct)) ** 2 / forecasts.length,
    0,
  );
}

/** The points of a reliability plot: ten bins of equal width, less the empty ones. */
export function reliabilityBins(forecasts: readonly Forecast[]): ReliabilityBin[] {
  return Array.from({ length: BINS }, (_, bin) => {
    const inside = forecasts.filter(({ probability }) => Math.min(Math.floor(probability * BINS), BINS - 1) === bin);
    return {
      from: bin / BINS,
      to: (bin + 1) / BINS,
      cases: inside.length,
      probability: mean(inside.map(({ probability }) => probability)),
      accuracy: inside.filter(({ correct }) => correct).length / inside.length,
    };
  }).filter(({ cases }) => cases > 0);
}

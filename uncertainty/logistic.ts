import { dot, mean, sigmoid } from "./arithmetic.js";

export interface Logistic {
  intercept: number;
  weights: number[];
}

export interface Example {
  features: readonly number[];
  /** The chance to predict, from 0 to 1. */
  target: number;
  /** How much it counts. Default: 1. */
  weight?: number;
}

export interface FitOptions {
  /** How hard the weights are pulled towards zero. */
  ridge: number;
  /** Pulls the intercept too, for examples that are weighted to even odds. */
  shrinkIntercept?: boolean;
  /** Allows no negative weight, so that a higher feature never lowers the prediction. */
  monotone?: boolean;
}

const MAX_SWEEPS = 500;
const TOLERANCE = 1e-5;

/** Logistic regression by coordinate descent. */
export function fitLogistic(examples: readonly Example[], { ridge, shrinkIntercept, monotone }: FitOptions): Logistic {
  // Centring speeds the descent, but moves the intercept, so it suits only one that is free.
  const means = (examples[0]?.features ?? []).map((_, column) =>
    shrinkIntercept ? 0 : mean(examples.map(({ features }) => features[column] ?? 0)),
  );
  const rows = examples.map(({ features, target, weight = 1 }) => ({
    values: [1, ...means.map((centre, column) => (features[column] ?? 0) - centre)],
    target,
    weight,
    logit: 0,
  }));
  const coefficients = [0, ...means.map(() => 0)];

  for (let sweep = 0, moved = Infinity; sweep < MAX_SWEEPS && moved > TOLERANCE; sweep++) {
    moved = 0;
    for (const [column, current] of coefficients.entries()) {
      const isIntercept = column === 0;
      const pull = isIntercept && !shrinkIntercept ? 0 : ridge;
      let gradient = pull * current;
      let curvature = pull;
      for (const { values, target, weight, logit } of rows) {
        const value = values[column] ?? 0;
        gradient += weight * (sigmoid(logit) - target) * value;
        // The most that the loss can curve, so that no step overshoots.
        curvature += (weight * value * value) / 4;
      }
      const step = Math.max(-gradient / curvature, monotone && !isIntercept ? -current : -Infinity);
      coefficients[column] = current + step;
      for (const row of rows) row.logit += step * (row.values[column] ?? 0);
      moved = Math.max(moved, Math.abs(step));
    }
  }
  const [centre = 0, ...weights] = coefficients;
  return { intercept: centre - dot(weights, means), weights };
}

export function predict({ intercept, weights }: Logistic, features: readonly number[]): number {
  return sigmoid(intercept + dot(weights, features));
}

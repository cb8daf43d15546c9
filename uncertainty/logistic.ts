export interface Logistic {
  intercept: number;
  weights: number[];
}

interface Example {
  features: number[];
  label: boolean;
}

const RIDGE = 1;
const MAX_SWEEPS = 500;
const TOLERANCE = 1e-5;

/**
 * Logistic regression by coordinate descent, made safe for few examples: weights are shrunk, and none is negative,
 * so a higher feature never lowers the prediction. Platt's soft labels keep it from ever predicting 0 or 1.
 */
export function fitLogistic(examples: readonly Example[]): Logistic {
  const positives = examples.filter(({ label }) => label).length;
  const high = (positives + 1) / (positives + 2);
  const low = 1 / (examples.length - positives + 2);
  const means = (examples[0]?.features ?? []).map(
    (_, column) => examples.reduce((sum, { features }) => sum + (features[column] ?? 0), 0) / examples.length,
  );
  const rows = examples.map(({ features, label }) => ({
    values: [1, ...means.map((mean, column) => (features[column] ?? 0) - mean)],
    target: label ? high : low,
    logit: 0,
  }));
  const coefficients = [0, ...means.map(() => 0)];

  for (let sweep = 0, moved = Infinity; sweep < MAX_SWEEPS && moved > TOLERANCE; sweep++) {
    moved = 0;
    for (const [column, current] of coefficients.entries()) {
      const isIntercept = column === 0;
      let gradient = isIntercept ? 0 : RIDGE * current;
      let curvature = isIntercept ? 0 : RIDGE;
      for (const { values, target, logit } of rows) {
        const value = values[column] ?? 0;
        gradient += (sigmoid(logit) - target) * value;
        // The most that the loss can curve, so that no step overshoots.
        curvature += (value * value) / 4;
      }
      const step = Math.max(-gradient / curvature, isIntercept ? -Infinity : -current);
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

export function dot(a: readonly number[], b: readonly number[]): number {
  return a.reduce((sum, value, index) => sum + value * (b[index] ?? 0), 0);
}

function sigmoid(logit: number): number {
  return 1 / (1 + Math.exp(-logit));
}

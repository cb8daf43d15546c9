export function totalOf(values: readonly number[]): number {
  return values.reduce((sum, value) => sum + value, 0);
}

/** Of booleans, the share that is true. Zero with no values, as JSON cannot hold NaN. */
export function mean(values: readonly (number | boolean)[]): number {
  return totalOf(values.map(Number)) / Math.max(1, values.length);
}

export function dot(a: readonly number[], b: readonly number[]): number {
  return a.reduce((sum, value, index) => sum + value * (b[index] ?? 0), 0);
}

export function sigmoid(logit: number): number {
  return 1 / (1 + Math.exp(-logit));
}

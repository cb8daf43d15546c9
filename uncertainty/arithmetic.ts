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

/** How much two sets have in common, from 0 to 1. */
export function dice<T>(one: ReadonlySet<T>, other: ReadonlySet<T>): number {
  return (2 * [...one].filter((item) => other.has(item)).length) / (one.size + other.size || 1);
}

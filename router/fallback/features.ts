/** A sparse vector: the weight of each named feature. */
export type Features = Map<string, number>;

/** Scales a vector, in place, to a length of one. */
export function normalized(features: Features): Features {
  let squares = 0;
  for (const value of features.values()) squares += value * value;
  const length = Math.sqrt(squares) || 1;
  features.forEach((value, name) => void features.set(name, value / length));
  return features;
}

export function centroidOf(vectors: Features[]): Features {
  const sum: Features = new Map();
  for (const vector of vectors) vector.forEach((value, name) => void sum.set(name, (sum.get(name) ?? 0) + value));
  return normalized(sum);
}

/** Of two vectors of length one. */
export function cosine(short: Features, long: Features): number {
  let sum = 0;
  for (const [name, value] of short) sum += value * (long.get(name) ?? 0);
  return sum;
}

import type { Features } from "./features.js";

const EPOCHS = 12;

/**
 * Trains one linear support-vector machine per class, each against all other examples, by dual coordinate descent.
 * A higher `cost` fits the examples more closely. The scorer gives about +1 for a class's own kind, -1 for the rest.
 * Nothing is random, so the same examples always give the same scores.
 */
export function trainLinear(
  examples: { features: Features; label: number }[],
  { classes, cost }: { classes: number; cost: number },
): (features: Features) => number[] {
  // Index 0 is the bias.
  const index = new Map<string, number>([["", 0]]);
  const rows = interleave(examples).map(({ features, label }) => {
    for (const name of features.keys()) if (!index.has(name)) index.set(name, index.size);
    const { at, values } = indexed(features, index);
    return { at, values, label, norm: values.reduce((sum, value) => sum + value * value, 0) };
  });
  const machines = Array.from({ length: classes }, (_, label) => fit(rows, label, index.size, cost));

  return (features) => {
    const { at, values } = indexed(features, index);
    return machines.map((weights) => dot(weights, at, values));
  };
}

interface Row {
  at: number[];
  values: number[];
  label: number;
  norm: number;
}

/** The bias, and the features that training has seen. */
function indexed(features: Features, index: Map<string, number>): Pick<Row, "at" | "values"> {
  const [at, values] = [[0], [1]];
  features.forEach((value, name) => {
    const place = index.get(name);
    if (place === undefined) return;
    at.push(place);
    values.push(value);
  });
  return { at, values };
}

function fit(rows: Row[], label: number, size: number, cost: number): Float32Array {
  const weights = new Float32Array(size);
  const alphas = new Float32Array(rows.length);
  const ridge = 1 / (2 * cost);
  for (let epoch = 0; epoch < EPOCHS; epoch++) {
    rows.forEach(({ at, values, label: own, norm }, row) => {
      const alpha = alphas[row] ?? 0;
      // Most examples lie far outside the margin, and need only an occasional look.
      if (alpha === 0 && epoch % 4 !== 0) return;
      const sign = own === label ? 1 : -1;
      const gradient = sign * dot(weights, at, values) - 1 + ridge * alpha;
      const step = Math.max(0, alpha - gradient / (norm + ridge)) - alpha;
      if (step === 0) return;
      alphas[row] = alpha + step;
      for (let each = 0; each < at.length; each++) {
        const feature = at[each] ?? 0;
        weights[feature] = (weights[feature] ?? 0) + step * sign * (values[each] ?? 0);
      }
    });
  }
  return weights;
}

function dot(weights: Float32Array, at: number[], values: number[]): number {
  let sum = 0;
  for (let each = 0; each < at.length; each++) sum += (weights[at[each] ?? 0] ?? 0) * (values[each] ?? 0);
  return sum;
}

/** Examples arrive grouped by class, which slows descent. The golden ratio spreads them evenly. */
function interleave<T>(items: T[]): T[] {
  return items
    .map((item, at) => ({ item, place: (at * 0.618_033_988_75) % 1 }))
    .sort((a, b) => a.place - b.place)
    .map(({ item }) => item);
}

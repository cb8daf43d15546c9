/** A sparse vector: the weight of each named feature. */
export type Features = Map<string, number>;

const EPOCHS = 12;
/** How closely the examples must be fitted. Higher trusts them more. */
const COST = 1;

/**
 * Trains one linear support-vector machine per class, each against all other examples, by dual coordinate descent.
 * A label outside 0..classes-1 belongs to no class. The scorer gives about +1 for a class's own kind, -1 for the rest.
 * Nothing is random, so the same examples always give the same scores.
 */
export function trainLinear(
  examples: { features: Features; label: number }[],
  classes: number,
): (features: Features) => number[] {
  // Index 0 is the bias.
  const index = new Map<string, number>([["", 0]]);
  const rows = interleave(examples).map(({ features, label }) => {
    const at = Int32Array.from(["", ...features.keys()], (name) => {
      if (!index.has(name)) index.set(name, index.size);
      return index.get(name) ?? 0;
    });
    const values = Float32Array.from([1, ...features.values()]);
    return { at, values, label, norm: values.reduce((sum, value) => sum + value * value, 0) };
  });
  const machines = Array.from({ length: classes }, (_, label) => fit(rows, label, index.size));

  return (features) => {
    const known = [...features].filter(([name]) => index.has(name));
    const at = Int32Array.from([0, ...known.map(([name]) => index.get(name) ?? 0)]);
    const values = Float32Array.from([1, ...known.map(([, value]) => value)]);
    return machines.map((weights) => dot(weights, at, values));
  };
}

export function normalized(features: Features): Features {
  let squares = 0;
  for (const value of features.values()) squares += value * value;
  const length = Math.sqrt(squares) || 1;
  for (const [name, value] of features) features.set(name, value / length);
  return features;
}

interface Row {
  at: Int32Array;
  values: Float32Array;
  label: number;
  norm: number;
}

function fit(rows: Row[], label: number, size: number): Float32Array {
  const weights = new Float32Array(size);
  const alphas = new Float32Array(rows.length);
  const ridge = 1 / (2 * COST);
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

function dot(weights: Float32Array, at: Int32Array, values: Float32Array): number {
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

import { createHash } from "node:crypto";

/** A figure with its 95% confidence interval. */
export interface Estimate {
  value: number;
  low: number;
  high: number;
  /** How many observations it rests on. */
  n: number;
}

const Z = 1.959964;
const RESAMPLES = 1000;

/** The share that is true. Undefined with no observations. */
export function proportion(outcomes: readonly boolean[]): Estimate | undefined {
  return outcomes.length > 0 ? wilson(outcomes.filter(Boolean).length / outcomes.length, outcomes.length) : undefined;
}

/** Wilson's interval for a share of `n`, which keeps its width near 0 and 1. */
export function wilson(value: number, n: number): Estimate {
  const centre = value + Z ** 2 / (2 * n);
  const spread = Z * Math.sqrt((value * (1 - value)) / n + Z ** 2 / (4 * n ** 2));
  const scale = 1 + Z ** 2 / n;
  const [low, high] = [(centre - spread) / scale, (centre + spread) / scale];
  return { value, low: value === 0 ? 0 : low, high: value === 1 ? 1 : high, n };
}

/**
 * Any statistic, with a percentile bootstrap that gives the same interval every time. The statistic gives undefined
 * where it has no meaning, and such resamples are left out.
 */
export function bootstrap<Item>(
  items: readonly Item[],
  statistic: (sample: readonly Item[]) => number | undefined,
): Estimate | undefined {
  const n = items.length;
  const value = n > 0 ? statistic(items) : undefined;
  if (value === undefined) return undefined;
  const values = Array.from({ length: RESAMPLES }, (_, seed) => statistic(resample(items, seed)) ?? []).flat();
  return { value, low: Math.min(value, quantile(values, 0.025)), high: Math.max(value, quantile(values, 0.975)), n };
}

/** By nearest rank, so it is always one of the values. */
export function quantile(values: readonly number[], share: number): number {
  return Float64Array.from(values).sort()[Math.max(0, Math.ceil(share * values.length) - 1)] ?? 0;
}

function resample<Item>(items: readonly Item[], seed: number): Item[] {
  const random = createHash("shake128", { outputLength: 4 * items.length })
    .update(String(seed))
    .digest();
  return items.map((item, index) => items[random.readUInt32BE(4 * index) % items.length] ?? item);
}

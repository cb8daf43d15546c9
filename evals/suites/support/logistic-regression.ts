export interface Example<Name extends string> {
  values: Record<Name, number>;
  label: boolean;
  weight: number;
}

const RIDGE = 1e-3;
const SWEEPS = 60;

/** Fits one coefficient for each value, by Newton's method on one at a time. An intercept is a value that is always 1. */
export function logisticRegression<Name extends string>(examples: Example<Name>[]): Record<Name, number> {
  const names = Object.keys(examples[0]?.values ?? {}) as Name[];
  const coefficients = Object.fromEntries(names.map((name) => [name, 0])) as Record<Name, number>;
  const ridge = RIDGE * examples.reduce((sum, { weight }) => sum + weight, 0);
  const rows = examples.map(({ values, label, weight }) => ({ values, label, weight, logit: 0 }));
  for (let sweep = 0; sweep < SWEEPS; sweep++) {
    for (const name of names) {
      let slope = -ridge * coefficients[name];
      let curvature = ridge;
      for (const { values, label, weight, logit } of rows) {
        const chance = 1 / (1 + Math.exp(-logit));
        slope += weight * values[name] * (Number(label) - chance);
        curvature += weight * values[name] ** 2 * chance * (1 - chance);
      }
      const step = slope / curvature;
      coefficients[name] += step;
      for (const row of rows) row.logit += step * row.values[name];
    }
  }
  return coefficients;
}

import { dot, totalOf } from "../../uncertainty/arithmetic.js";

export interface Group {
  members: { values: number[]; right: boolean }[];
  weight: number;
}

const STEPS = 200;
const RIDGE = 0.3;

/** Softmax regression, by AdaGrad: within each group, the weights make the right members likely. */
export function fitSoftmax(groups: Group[]): number[] {
  const solvable = groups.filter(({ members }) => members.some(({ right }) => right));
  let weights = solvable[0]?.members[0]?.values.map(() => 0) ?? [];
  let squares = weights.map(() => 1e-9);
  for (let step = 0; step < STEPS; step++) {
    const slopes = weights.map((weight) => -RIDGE * weight);
    for (const { members, weight } of solvable) {
      const odds = members.map(({ values }) => Math.exp(dot(weights, values)));
      const [all, rights] = [totalOf(odds), totalOf(odds.filter((_, at) => members[at]?.right))];
      for (const [at, { values, right }] of members.entries()) {
        const pull = weight * (odds[at] ?? 0) * (Number(right) / rights - 1 / all);
        for (let column = 0; column < values.length; column++)
          slopes[column] = (slopes[column] ?? 0) + pull * (values[column] ?? 0);
      }
    }
    squares = squares.map((square, column) => square + (slopes[column] ?? 0) ** 2);
    weights = weights.map((weight, column) => weight + (slopes[column] ?? 0) / Math.sqrt(squares[column] ?? 1));
  }
  return weights;
}

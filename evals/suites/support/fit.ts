// Prints the intercept and weights for evidence/check/check-statement.ts: node dist/evals/suites/support/fit.js DATA
import { alignClaims } from "../../../evidence/check/align-claims.js";
import { examine } from "../../../evidence/check/check-statement.js";
import { presentSets } from "../../data-sets.js";
import { LABELLED_SETS, type LabelledSet, labelledTexts } from "./labelled-texts.js";

interface Example {
  signals: Record<string, number>;
  isTrue: boolean;
  weight: number;
}

/** ExpertQA's labels say whether a citation is complete, which is only near to what the check asks. */
const SET_WEIGHTS: Record<LabelledSet, number> = { ragtruth: 1, "fever-symmetric": 1, expertqa: 0.3, support: 1 };
/** The fit takes true and false claims to be equally common. In use most are true, so doubt needs these odds. */
const ODDS_TO_REJECT = 1.8;
const RIDGE = 1e-3;
const STEPS = 5000;

const root = process.argv[2] ?? "evals/data";
const examples = await Promise.all(presentSets(root, LABELLED_SETS).map(examplesOf));
const { intercept = 0, ...weights } = regress(examples.flat());
const fitted = { intercept: intercept + Math.log(ODDS_TO_REJECT), weights };
console.log(JSON.stringify(fitted, (_, value) => (typeof value === "number" ? Number(value.toFixed(2)) : value), 2));

async function examplesOf(set: LabelledSet): Promise<Example[]> {
  const rows = (await labelledTexts(root, set)).filter(({ heldOut }) => !heldOut);
  const claims = rows.flatMap(({ text, sources, isTrue }) =>
    alignClaims(text, sources).map((claim) => ({
      signals: { intercept: 1, ...examine(claim.comparison).signals },
      isTrue: isTrue(claim),
    })),
  );
  const trues = claims.filter(({ isTrue }) => isTrue).length;
  return claims.map((claim) => ({
    ...claim,
    weight: SET_WEIGHTS[set] / (claim.isTrue ? trues : claims.length - trues),
  }));
}

function regress(cases: Example[]): Record<string, number> {
  const names = Object.keys(cases[0]?.signals ?? {});
  const total = cases.reduce((sum, { weight }) => sum + weight, 0);
  const rows = cases.map((each) => ({ ...each, values: Object.values(each.signals) }));
  let coefficients = names.map(() => 0);
  for (let step = 0; step < STEPS; step++) {
    const gradient = coefficients.map((value, index) => (names[index] === "intercept" ? 0 : -RIDGE * value));
    for (const { values, isTrue, weight } of rows) {
      const logit = values.reduce((sum, value, index) => sum + value * (coefficients[index] ?? 0), 0);
      const error = ((Number(isTrue) - 1 / (1 + Math.exp(-logit))) * weight) / total;
      for (const [index, value] of values.entries()) gradient[index] = (gradient[index] ?? 0) + error * value;
    }
    coefficients = coefficients.map((value, index) => value + 2 * (gradient[index] ?? 0));
  }
  return Object.fromEntries(names.map((name, index) => [name, coefficients[index] ?? 0]));
}

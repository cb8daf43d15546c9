// Prints weights for evidence/check/check-statement.ts, and each set's AUROC on rows that the fit has not seen:
// node dist/evals/suites/support/fit.js DATA

import { sha256 } from "../../../core/json.js";
import { alignClaims } from "../../../evidence/check/align-claims.js";
import { checkStatement, examine, type Weights } from "../../../evidence/check/check-statement.js";
import type { Comparison } from "../../../evidence/check/comparison.js";
import type { Signals } from "../../../evidence/check/signals.js";
import { totalOf } from "../../../uncertainty/arithmetic.js";
import { fitLogistic } from "../../../uncertainty/logistic.js";
import { presentSets } from "../../data-sets.js";
import { auroc } from "../../metrics/auroc.js";
import { LABELLED_SETS, type LabelledSet, type LabelledText, labelledTexts } from "./labelled-texts.js";

interface Row extends LabelledText {
  set: LabelledSet;
  claims: { comparison: Comparison; signals: Signals; label: boolean }[];
}

/** FEVER's claims are made by hand. ExpertQA's labels say whether a citation is complete, which is another question. */
const SET_WEIGHTS: Record<LabelledSet, number> = { ragtruth: 1, "fever-symmetric": 0.5, expertqa: 0, support: 1 };
/** The fit takes true and false claims to be equally common. In use most are true, so doubt needs these odds. */
const ODDS_TO_REJECT = 1.8;
/** For each unit of the examples' weight. */
const RIDGE = 1e-3;
const FOLDS = 5;
const REPEATS = 5;

const root = process.argv[2] ?? "evals/data";
const sets = presentSets(root, LABELLED_SETS);
const all = (await Promise.all(sets.map(rowsOf))).flat();
const repeats = Array.from({ length: REPEATS }, (_, repeat) => crossValidate(all, repeat));
const crossValidated = Object.fromEntries(sets.map((set, index) => [set, repeats.map((aurocs) => aurocs[index])]));
const rounded = (_: string, value: unknown): unknown => (typeof value === "number" ? Number(value.toFixed(3)) : value);
console.log(JSON.stringify({ weights: fit(all), crossValidated }, rounded, 2));

async function rowsOf(set: LabelledSet): Promise<Row[]> {
  const rows: Row[] = [];
  for (const row of await labelledTexts(root, set)) {
    const claims: Row["claims"] = [];
    for await (const claim of alignClaims(row.text, row.sources)) {
      const { comparison } = claim;
      claims.push({ comparison, signals: examine(comparison).signals, label: row.isTrue(claim) });
    }
    rows.push({ ...row, set, claims });
  }
  return rows;
}

/** Each set's AUROC, with every row scored by weights that were fitted without its group. */
function crossValidate(rows: Row[], repeat: number): number[] {
  const foldOf = ({ group }: Row): number => Number.parseInt(sha256(`${repeat} ${group}`).slice(0, 8), 16) % FOLDS;
  const fits = Array.from({ length: FOLDS }, (_, fold) => fit(rows.filter((row) => foldOf(row) !== fold)));
  const supportOf = (row: Row): number => {
    const supports = row.claims.map(({ comparison }) => checkStatement(comparison, fits[foldOf(row)]).support);
    return supports.length > 0 ? Math.min(...supports) : 0;
  };
  return sets.map((set) => {
    const own = rows.filter((row) => row.set === set);
    return auroc(
      own.map(supportOf),
      own.map(({ supported }) => supported),
    );
  });
}

function fit(rows: Row[]): Weights {
  const names = Object.keys(rows.flatMap((row) => row.claims)[0]?.signals ?? {}) as (keyof Signals)[];
  const examples = sets.flatMap((set) => {
    const claims = rows.filter((row) => row.set === set).flatMap((row) => row.claims);
    const trues = claims.filter(({ label }) => label).length;
    return claims.map(({ signals, label }) => ({
      features: names.map((name) => signals[name]),
      target: Number(label),
      weight: SET_WEIGHTS[set] / (label ? trues : claims.length - trues),
    }));
  });
  const { intercept, weights } = fitLogistic(examples, {
    ridge: RIDGE * totalOf(examples.map(({ weight }) => weight)),
    shrinkIntercept: true,
  });
  const named = Object.fromEntries(names.map((name, at) => [name, weights[at] ?? 0])) as Record<keyof Signals, number>;
  return { intercept: intercept + Math.log(ODDS_TO_REJECT), ...named };
}

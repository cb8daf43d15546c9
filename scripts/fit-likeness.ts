/**
 * Fits the coefficients in router/fallback/likeness.ts: `npx jiti scripts/fit-likeness.ts FIT HELD_OUT`.
 *
 * Each folder holds a `clinc` set. The coefficients are fitted on the first one's queries, and the table shows how they
 * do on either, beside those that ship. The published figures fit on CLINC150's validation queries and hold out its test
 * queries. Those that ship come from the same queries under other set-ups, so a refit does about as well, but differs.
 */
import { readRows } from "../evals/data-sets.js";
import type { Intent } from "../evals/suites/routing/centroids.js";
import { gradeMatches, type LabelledRequest } from "../evals/suites/routing/workflows.js";
import { gist, readClauses } from "../language/requests/clauses.js";
import { COEFFICIENTS, trainSignals } from "../router/fallback/likeness.js";
import { dot } from "../uncertainty/arithmetic.js";
import { fitLogistic } from "../uncertainty/logistic.js";

/** Users have few workflows or many, with one example or with twenty, and one set of coefficients serves them all. */
const WORKFLOWS = [2, 5, 10, 30];
const EXAMPLES = [1, 3, 8, 20];
/** The constant is set so that this share of the requests for no workflow match one. */
const FALSE_MATCHES = 0.002;

interface Case {
  examples: number;
  /** Null if no workflow of this set-up is meant. */
  label: string | null;
  /** It is meant for no workflow of any set-up. */
  isStray: boolean;
  /** The two workflows with the greatest lead. */
  candidates: { name: string; signals: number[] }[];
}

const [fitRoot, heldOutRoot] = process.argv.slice(2);
if (!fitRoot || !heldOutRoot) throw new Error("Name two data folders: npx jiti scripts/fit-likeness.ts FIT HELD_OUT");
const halves = { fitted: await casesOf(fitRoot), "held out": await casesOf(heldOutRoot) };
const refitted = fit(halves.fitted);

console.log(JSON.stringify({ refitted, shipped: COEFFICIENTS }));
console.table(
  Object.entries({ refitted, shipped: COEFFICIENTS }).flatMap(([name, coefficients]) =>
    Object.entries(halves).flatMap(([half, cases]) =>
      EXAMPLES.map((count) => {
        const some = cases.filter(({ examples }) => examples === count);
        return { coefficients: name, half, examples: count, ...report(some, coefficients) };
      }),
    ),
  ),
);

/** Every query, asked of each set-up. Small set-ups take turns with the intents, so that all of them are used. */
async function casesOf(root: string): Promise<Case[]> {
  const intents = await readRows<Intent>(root, "clinc/workflows.jsonl");
  const rows = await readRows<LabelledRequest>(root, "clinc/queries.jsonl");
  const queries = rows.map(({ text, workflow }) => ({ workflow, words: gist(readClauses(text, new Set())) }));
  return WORKFLOWS.flatMap((size) =>
    EXAMPLES.flatMap((examples, turn) => {
      const from = (turn * size) % intents.length;
      const workflows = [...intents.slice(from), ...intents.slice(0, from)].slice(0, size).map((intent) => ({
        name: intent.name,
        description: intent.name.replaceAll("_", " "),
        examples: intent.examples.slice(0, examples),
      }));
      const signalsOf = trainSignals(workflows);
      return queries.map(({ workflow, words }) => ({
        examples,
        label: workflows.some(({ name }) => name === workflow) ? workflow : null,
        isStray: workflow === null,
        candidates: signalsOf(words)
          .map((signals, at) => ({ name: workflows[at]?.name ?? "", signals }))
          .sort((a, b) => (b.signals[1] ?? 0) - (a.signals[1] ?? 0))
          .slice(0, 2),
      }));
    }),
  );
}

function fit(cases: Case[]): number[] {
  const examples = cases.flatMap(({ label, candidates }) =>
    candidates.map(({ name, signals }) => ({ features: signals.slice(1), target: Number(name === label) })),
  );
  const { weights } = fitLogistic(examples, { ridge: 1 });
  const strays = cases
    .filter(({ isStray }) => isStray)
    .map((each) => bestOf(each, [0, ...weights]).logit)
    .sort((a, b) => b - a);
  const constant = -(strays[Math.floor(strays.length * FALSE_MATCHES)] ?? 0);
  return [constant, ...weights].map((value) => Number(value.toFixed(2)));
}

/** `neighboursMatched` counts the requests for an intent that the set-up lacks, which are much like those that it has. */
function report(cases: Case[], coefficients: number[]): Record<string, number> {
  const grade = (some: Case[]): Record<string, number> =>
    gradeMatches(
      some.map(({ label }) => label),
      some.map((each) => bestOf(each, coefficients)).map(({ name, logit }) => (logit >= 0 ? name : undefined)),
    );
  const figures = {
    ...grade(cases.filter(({ label, isStray }) => label || isStray)),
    neighboursMatched: grade(cases.filter(({ isStray }) => !isStray)).falseMatches ?? 0,
  };
  return Object.fromEntries(Object.entries(figures).map(([name, value]) => [name, Number(value.toFixed(3))]));
}

function bestOf({ candidates }: Case, coefficients: number[]): { name?: string; logit: number } {
  const scored = candidates.map(({ name, signals }) => ({ name, logit: dot(signals, coefficients) }));
  return scored.sort((a, b) => b.logit - a.logit)[0] ?? { logit: Number.NEGATIVE_INFINITY };
}

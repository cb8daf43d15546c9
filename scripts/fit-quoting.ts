/**
 * Fits agents/synthesizer/fallback/weights.ts: `npx jiti scripts/fit-quoting.ts DATA [CACHE]`.
 *
 * It fits on about half of the questions of each set, and prints the weights and how each level does on either half.
 * CACHE names a file that keeps what search found, for the next time.
 */
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { matchesOf, type StatementMatch } from "../agents/synthesizer/fallback/match.js";
import { candidatesOf, propose } from "../agents/synthesizer/fallback/propose.js";
import { readQuestion, weighed } from "../agents/synthesizer/fallback/question.js";
import { isRuledOut } from "../agents/synthesizer/fallback/rule-out.js";
import { answeringSignals, rankingSignals } from "../agents/synthesizer/fallback/signals.js";
import { supportOf } from "../agents/synthesizer/fallback/support.js";
import { ANSWERING, RANKING } from "../agents/synthesizer/fallback/weights.js";
import { type Place, showsEvidence } from "../evals/suites/helpdesk/questions.js";
import { mean } from "../uncertainty/arithmetic.js";
import { LEVELS } from "../uncertainty/composite.js";
import { fitLogistic } from "../uncertainty/logistic.js";
import { type Case, collectCases } from "./fit-quoting/cases.js";
import { fitSoftmax } from "./fit-quoting/softmax.js";

/** What a question counts for. The sets that are most like real use are the smallest. */
const WEIGHT: Record<string, number> = {
  handbooks: 4,
  techqa: 3,
  wixqa: 2,
  mtrag: 1,
  squad2: 0.6,
  "xquad-de": 0.4,
  "xquad-zh": 0.4,
};

const [data, cache] = process.argv.slice(2);
if (!data) throw new Error("Name the folder of data sets: npx jiti scripts/fit-quoting.ts DATA");
const collected: Case[] =
  cache && existsSync(cache) ? JSON.parse(readFileSync(cache, "utf8")) : await collectCases(data);
if (cache) writeFileSync(cache, JSON.stringify(collected));

const cases = collected.map((each) => {
  const question = weighed(readQuestion(each.part, each.counts.language), each.counts);
  return { ...each, question, matches: matchesOf(question, each.passages), weight: WEIGHT[each.set] ?? 1 };
});
const groups = cases
  .filter(({ isHeldOut }) => !isHeldOut)
  .map((each) => ({
    weight: each.weight,
    members: each.matches.map((match) => ({
      values: valuesOf(rankingSignals(each.question, match), RANKING),
      right: showsEvidence([placeOf([match])], each),
    })),
  }));
const ranking = named(fitSoftmax(groups), RANKING);

const proposed = cases.map((each) => {
  const proposal = propose(each.question, candidatesOf(each.question, each.matches, ranking));
  return { ...each, proposal, right: showsEvidence(proposal?.excerpts.map(placeOf) ?? [], each) };
});
const examples = proposed.flatMap(({ question, proposal, isHeldOut, right, weight }) => {
  if (isHeldOut || !proposal || isRuledOut(question, proposal)) return [];
  const [, ...features] = valuesOf(answeringSignals(question, proposal), ANSWERING);
  return { features, target: Number(right), weight };
});
const { intercept, weights } = fitLogistic(examples, { ridge: 1 });
const answering = named([intercept, ...weights], ANSWERING);

console.log(JSON.stringify({ RANKING: ranking, ANSWERING: answering }));
console.table(Object.keys(WEIGHT).flatMap((set) => [report(set, false), report(set, true)]));

function report(set: string, heldOut: boolean): Record<string, string> {
  const rows = proposed
    .filter((each) => each.set === set && each.isHeldOut === heldOut)
    .map((each) => ({ ...each, score: each.proposal ? 100 * supportOf(each.question, each.proposal, answering) : 0 }));
  const share = (values: boolean[]): string => `${mean(values).toFixed(2)} of ${values.length}`;
  const rightAt = (from: number, to: number): string =>
    share(rows.filter(({ score }) => score >= from && score < to).map(({ right }) => right));
  return {
    set: `${set}, ${heldOut ? "held out" : "fitted"}`,
    HIGH: rightAt(LEVELS.HIGH, Infinity),
    MEDIUM: rightAt(LEVELS.MEDIUM, LEVELS.HIGH),
    LOW: rightAt(LEVELS.LOW, LEVELS.MEDIUM),
    answered: share(rows.filter(({ evidence }) => evidence.length > 0).map(({ right, score }) => right && score > 0)),
    abstained: share(rows.filter(({ evidence }) => evidence.length === 0).map(({ score }) => score === 0)),
  };
}

function placeOf(excerpt: StatementMatch[]): Place {
  const [first, last] = [excerpt[0]?.statement, excerpt.at(-1)?.statement];
  const { documentId = "", start = 0 } = first?.evidence ?? {};
  return { documentId, start: start + (first?.start ?? 0), end: start + (last?.end ?? 0) };
}

function valuesOf<Name extends string>(signals: Record<Name, number>, order: Record<Name, number>): number[] {
  return (Object.keys(order) as Name[]).map((name) => signals[name]);
}

function named<Name extends string>(values: number[], order: Record<Name, number>): Record<Name, number> {
  const entries = Object.keys(order).map((name, at) => [name, Number(values[at]?.toFixed(2))]);
  return Object.fromEntries(entries);
}

import { best, coverage, type StatementMatch, weightOf } from "./match.js";
import type { Question } from "./question.js";

export type RankingSignals = Record<
  | "terms"
  | "placed"
  | "nearby"
  | "referred"
  | "followed"
  | "passage"
  | "phrases"
  | "opens"
  | "fits"
  | "fitsValue"
  | "length",
  number
>;

export type AnsweringSignals = Record<
  | "bias"
  | "share"
  | "nearby"
  | "passage"
  | "heading"
  | "phrases"
  | "missing"
  | "missingNames"
  | "misfit"
  | "length"
  | "corpus",
  number
>;

export const REFERS_BACK = /^(?:It|Its|He|His|She|Her|They|Their|This|These|Er|Sie|Diese[rs]?)\b/;

/** What tells the statement that answers from the others that were found. */
export function rankingSignals(question: Question, match: StatementMatch): RankingSignals {
  const [placed, nearby] = [coverage(question, match.placed), coverage(question, match.nearby)];
  return {
    terms: match.own.reduce((sum, met) => sum + met, 0) / (question.terms.length || 1),
    placed,
    nearby,
    referred: REFERS_BACK.test(match.statement.text) ? nearby - placed : 0,
    followed: coverage(question, best(match.placed, match.next)),
    passage: match.passageScore,
    phrases: sharedPairs(question, match.stems),
    opens: Number(match.opens),
    fits: Number(match.fits),
    fitsValue: Number(match.fits && question.wanted !== "name"),
    length: lengthOf(match),
  };
}

/** What tells a statement that answers from one that shares words by chance, as it will more often in a large corpus. */
export function answeringSignals(question: Question, match: StatementMatch): AnsweringSignals {
  const { terms, wanted, passages } = question;
  const unmet = match.passage.map((met) => 1 - met);
  return {
    bias: 1,
    share: coverage(question, match.placed),
    nearby: weightOf(terms, match.nearby),
    passage: weightOf(terms, match.passage),
    heading: weightOf(terms, match.heading),
    phrases: sharedPairs(question, match.stems),
    missing: weightOf(terms, unmet),
    missingNames: weightOf(
      terms,
      unmet.map((share, index) => (terms[index]?.isName ? share : 0)),
    ),
    misfit: Number(wanted !== undefined && !match.fits),
    length: lengthOf(match),
    corpus: Math.log(Math.min(Math.max(passages, 5), 5000)),
  };
}

export function scoreOf<Name extends string>(signals: Record<Name, number>, weights: Record<Name, number>): number {
  let score = 0;
  for (const name in weights) score += weights[name] * signals[name];
  return score;
}

/** The share of the question's neighbouring terms that stand close together in the statement too. */
function sharedPairs({ terms }: Question, stems: string[]): number {
  const around = (at: number): string[] => stems.slice(Math.max(0, at - 2), at + 3);
  const close = terms
    .slice(1)
    .filter((term, index) =>
      stems.some((stem, at) => stem === term.stem && around(at).includes(terms[index]?.stem ?? "")),
    );
  return close.length / Math.max(1, terms.length - 1);
}

function lengthOf({ stems }: StatementMatch): number {
  return Math.log(Math.min(Math.max(stems.length, 6), 40));
}

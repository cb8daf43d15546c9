import { totalOf } from "../../../uncertainty/arithmetic.js";
import { best, coverage, type StatementMatch, weightOf } from "./match.js";
import { type Question, subjectOf } from "./question.js";
import type { ANSWERING, RANKING } from "./weights.js";

export interface Candidate extends StatementMatch {
  /** That it holds the answer, if any candidate does. */
  chance: number;
}

/** What would be quoted. */
export interface Proposal {
  /** The likeliest statement. */
  lead: Candidate;
  /** Each is a run of statements that follow each other. The lead's comes first. */
  excerpts: Candidate[][];
  /** The question is about a whole section, and no one sentence of it. */
  isSection: boolean;
}

const LARGE_LIBRARY = 1000;

/** What tells the statement that answers from the others that were found. */
export function rankingSignals(question: Question, match: StatementMatch): typeof RANKING {
  const { statement, part, opens, fits } = match;
  return {
    terms: totalOf(match.own) / (question.terms.length || 1),
    placed: coverage(question, match.placed),
    nearby: coverage(question, match.nearby),
    phrases: sharedPairs(question, match.stems) * (1 - coverage(question, match.heading)),
    passage: match.passageScore,
    search: match.searchScore,
    titled: match.titled,
    opens: Number(opens),
    fits: Number(fits),
    fitsValue: Number(fits && question.wanted !== "name"),
    remedy: Number(part === "remedy"),
    opensRemedy: Number(part === "remedy" && opens),
    cause: Number(part === "cause"),
    problem: Number(part === "problem"),
    echo: match.echo ** 2,
    fragment: Number(!statement.isRow && !statement.isItem && !/[.!。:]\W*$/.test(statement.text)),
  };
}

/** What tells excerpts that answer from those that share words by chance, as they will more often in a large library. */
export function answeringSignals(question: Question, { lead, excerpts, isSection }: Proposal): typeof ANSWERING {
  const { terms, passages } = question;
  const subject = subjectOf(question);
  const shown = best(...(excerpts[0] ?? []).map(({ placed }) => placed));
  const size = Math.log(Math.min(Math.max(passages, 5), LARGE_LIBRARY)) / Math.log(LARGE_LIBRARY);
  // The word that no document has, or the "jury" of "jury leave" beside another kind of leave.
  const strays = terms.map(({ isUnknown, narrows }, at) =>
    Number(!shown[at] && (isUnknown || (narrows && Boolean(shown[at + 1] || shown[at + 2])))),
  );
  const missingNames = terms.map(({ isName }, at) => (isName ? 1 - (lead.document[at] ?? 0) : 0));
  return {
    bias: 1,
    chance: totalOf(excerpts.flat().map(({ chance }) => chance)),
    ahead: Math.max(0, lead.ahead),
    subject: coverage(subject, shown),
    headingOnly: coverage(subject, shown) - coverage(subject, best(...(excerpts[0] ?? []).map(({ own }) => own))),
    phrases: sharedPairs(question, lead.stems),
    stray: coverage(subject, strays),
    missingNames: Math.log1p(weightOf(terms, missingNames)),
    section: Number(isSection),
    smallness: 1 - size,
    rareWords: size * Math.log1p(weightOf(terms, lead.document)),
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

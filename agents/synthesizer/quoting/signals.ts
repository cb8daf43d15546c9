import { coverage, type Match } from "./match.js";
import type { Question } from "./question.js";

/** What tells the statement that answers from the others that were found. */
export function rankingSignals(question: Question, match: Match, all: Match[]) {
  const local = question.terms.map((term, index) => ({
    ...term,
    weight: term.weight / Math.sqrt(1 + all.reduce((sum, { own }) => sum + (own[index] ?? 0), 0)),
  }));
  return {
    own: coverage(question, match.own),
    placed: coverage(question, match.placed),
    nearby: coverage(question, match.nearby),
    passage: coverage(question, match.passage),
    distinctive: coverage({ ...question, terms: local }, match.own),
    phrases: sharedPairs(question, match.stems),
    searchRank: 1 / (1 + match.rank),
    fits: Number(match.fits),
    length: Math.log(1 + Math.min(match.stems.length, 40)),
  };
}

/** The share of the question's neighbouring terms that stand close together in the statement too. */
function sharedPairs({ terms }: Question, stems: string[]): number {
  const close = terms
    .slice(1)
    .filter((term, index) =>
      stems.some(
        (stem, at) => stem === term.stem && stems.slice(Math.max(0, at - 2), at + 3).includes(terms[index]?.stem ?? ""),
      ),
    );
  return close.length / Math.max(1, terms.length - 1);
}

import type { Evidence } from "../../../core/evidence.js";
import { disagreement, valuesClash } from "../../../evidence/conflicts.js";
import { facts } from "../../../language/figures/facts.js";
import type { Statement } from "../statements.js";
import { best, coverage, matchesOf, type StatementMatch, weightOf } from "./match.js";
import { type Question, rootsOf, type Term } from "./question.js";
import { answeringSignals, REFERS_BACK, rankingSignals, scoreOf } from "./signals.js";
import { ANSWERING, RANKING } from "./weights.js";

export interface Choice {
  statement: Statement;
  /** From 0 to 1: how directly it speaks to the question. */
  support: number;
}

/** Scores are log odds, so a runner-up this far behind is about one twentieth as likely to hold the answer. */
const CLOSE_BEHIND = 3;
/** Behind a statement that leaves nothing open, a runner-up must be nearly level. */
const LEVEL = 1.5;
const COMPLETE = 0.9;
const BACKGROUND_WEIGHT = 6;
/** A weight of terms that one word alone cannot reach. */
const SEVERAL_WORDS = 1.1;
/** How many characters after a number the thing that it counts may end. */
const COUNT_REACH = 30;
const MOST = 0.6;
const MISFIT_SUPPORT = 0.7;
const RIVALLED_SUPPORT = 0.6;

/** The one or two statements that answer a question, the best first. None, if the best is not good enough. */
export function choose(question: Question, passages: Evidence[]): Choice[] {
  const [first, ...rest] = ranked(question, matchesOf(question, passages));
  if (!first) return [];
  const lead = first.match;
  if (isThin(question, lead) || isOtherRow(question, lead) || countsOther(question, lead)) return [];
  if (scoreOf(answeringSignals(question, lead), ANSWERING) <= 0) return [];

  const isComplete = supportOf(question, lead, lead.placed) >= COMPLETE ** 2;
  const close = rest.filter(({ score }) => first.score - score < CLOSE_BEHIND);
  const rival = close.find(({ match }) => rivals(question, match, lead));
  const second = close.find(({ match }) => !repeats(match, lead));
  const helps = second && (!isComplete || first.score - second.score < LEVEL) && adds(question, second.match, lead);
  const chosen = rival ? [lead, rival.match] : helps ? [lead, second.match] : [lead];
  const share = rival ? RIVALLED_SUPPORT : 1;
  // Each may answer its own half: "Kettles have 2 years. Teapots have 1."
  const together = best(...chosen.map(({ placed }) => placed));
  return chosen.map((match) => ({
    statement: match.statement,
    support: (share * (supportOf(question, match, match.placed) + supportOf(question, match, together))) / 2,
  }));
}

export function ranked(
  question: Question,
  matches: StatementMatch[],
  weights = RANKING,
): { match: StatementMatch; score: number }[] {
  return matches
    .map((match) => ({
      match,
      score: scoreOf(rankingSignals(question, match), weights) + BACKGROUND_WEIGHT * match.background,
    }))
    .sort((a, b) => b.score - a.score);
}

/** Even in a tiny corpus, one thing in common is no answer: "Canada" in a table of rates names no capital. */
export function isThin(question: Question, match: StatementMatch): boolean {
  // A name of several words is good evidence, unless all else that was asked is foreign to the corpus.
  const isForeign = question.terms.every(({ role, isName, isUnknown }) => role === "frame" || isName || isUnknown);
  const subject = about(question, isForeign ? ["subject"] : ["subject", "rest of name"]);
  if (weightOf(subject.terms, match.passage) >= SEVERAL_WORDS) return false;
  const asksAmount = question.wanted === "money" || question.wanted === "measure";
  return coverage(subject, match.passage) < MOST || (asksAmount && !match.fits);
}

/** Every row of a table matches by its column names, so one that lacks the name or number asked for is no answer. */
function isOtherRow({ terms }: Question, { statement, placed }: StatementMatch): boolean {
  const names = terms.filter(({ isName }) => isName);
  const unmet = terms.filter(({ isName }, index) => isName && placed[index] === 0);
  const isStranger = unmet.some(({ stem, isUnknown }) => isUnknown && !/\d/.test(stem));
  return statement.isRow && unmet.length > 0 && (unmet.length === names.length || isStranger);
}

/** "28 days of vacation" says neither how many sick days there are, nor how many employees. */
function countsOther({ terms, counted, language }: Question, { statement, stems, passage }: StatementMatch): boolean {
  const subject = terms.filter(({ role }) => role !== "frame");
  if (counted.length > 1)
    return terms.some(
      (term, at) => term.stem === counted[0] && subject.includes(term) && term.isUnknown && passage[at] === 0,
    );
  if (!stems.includes(counted[0] ?? "") || subject.length > 1 || statement.isRow) return false;
  return !facts(statement.text).some(({ start, end }) => {
    const [before, from] = [statement.text.slice(0, start), statement.text.slice(start, end + COUNT_REACH)];
    return rootsOf(/(?::| is) $/.test(before) ? before : from, language).includes(counted[0] ?? "");
  });
}

/**
 * Whether a statement answers as fully as the lead, and otherwise. Their wording may not prove a conflict, but the
 * reader should see both. Within one document two values are mostly two cases, so there it takes a plain contradiction.
 */
function rivals(question: Question, other: StatementMatch, lead: StatementMatch): boolean {
  const [ours, theirs] = [lead.statement, other.statement];
  if (supportOf(question, other, other.placed) < COMPLETE ** 2) return false;
  if (ours.evidence.documentId === theirs.evidence.documentId)
    return disagreement(ours.text, theirs.text) !== undefined;
  return other.background >= lead.background && valuesClash(ours.text, theirs.text, question.language);
}

/** Whether a second statement offers anything: another part of the question, or another value that could answer it. */
function adds(question: Question, second: StatementMatch, lead: StatementMatch): boolean {
  const subject = about(question, ["subject", "rest of name"]);
  if (coverage(subject, best(lead.placed, second.placed)) > coverage(subject, lead.placed)) return true;
  if (second.statement.isRow && coverage(subject, second.placed) < coverage(subject, lead.placed)) return false;
  if (second.background < lead.background || (lead.fits && !second.fits && question.wanted !== "name")) return false;
  return coverage(subject, second.own) > 0 || REFERS_BACK.test(second.statement.text);
}

function repeats({ stems }: StatementMatch, lead: StatementMatch): boolean {
  return stems.every((stem) => lead.stems.includes(stem));
}

// Squared, so that only a statement that meets nearly all of the question can be of HIGH certainty.
function supportOf(question: Question, { fits }: StatementMatch, met: number[]): number {
  const subject = about(question, ["subject", "rest of name"]);
  // A person or a place need not be a name, so its lack tells only where little else was matched.
  const mayLackName = question.wanted === "name" && weightOf(subject.terms, met) >= SEVERAL_WORDS;
  const lacksValue = question.wanted !== undefined && !fits && !mayLackName;
  return coverage(subject, met) ** 2 * (lacksValue ? MISFIT_SUPPORT : 1);
}

/** The question with only some of its terms counting. */
function about(question: Question, roles: Term["role"][]): Question {
  const terms = question.terms.map((term) => (roles.includes(term.role) ? term : { ...term, weight: 0 }));
  return { ...question, terms };
}

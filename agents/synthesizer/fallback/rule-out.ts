import { facts } from "../../../language/figures/facts.js";
import { best, coverage, type StatementMatch, weightOf } from "./match.js";
import { type Question, rootsOf, subjectOf } from "./question.js";
import type { Proposal } from "./signals.js";

/** A weight of terms that one word alone cannot reach. */
const SEVERAL_WORDS = 1.1;
const MOST = 0.6;
/** How many characters after a number the thing that it counts may end. */
const COUNT_REACH = 30;

/** What is no answer, however well it scores. */
export function isRuledOut(question: Question, { lead, excerpts: [excerpt = []] }: Proposal): boolean {
  const shown = best(...excerpt.map(({ placed }) => placed));
  return (
    isThin(question, excerpt, shown) ||
    isOtherRow(question, lead) ||
    isOtherKind(question, shown) ||
    excerpt.every((match) => countsOther(question, match))
  );
}

/** Even in a tiny library, one thing in common is no answer: "Canada" in a table of rates names no capital. */
function isThin(question: Question, excerpt: StatementMatch[], shown: number[]): boolean {
  // A name of several words is good evidence, unless all else that was asked is foreign to the library.
  const isForeign = question.terms.every(({ role, isName, isUnknown }) => role === "frame" || isName || isUnknown);
  const subject = subjectOf(question, isForeign);
  if (weightOf(subject.terms, shown) >= SEVERAL_WORDS) return false;
  const { wanted } = question;
  const hasAmount = excerpt.some(({ fits, statement }) => fits || (wanted === "measure" && /\d/.test(statement.text)));
  return coverage(subject, shown) < MOST || ((wanted === "money" || wanted === "measure") && !hasAmount);
}

/** Every row of a table matches by its column names, so one that lacks the name or number asked for is no answer. */
function isOtherRow({ terms }: Question, { statement, placed }: StatementMatch): boolean {
  const names = terms.filter(({ isName }) => isName);
  const unmet = terms.filter(({ isName }, index) => isName && placed[index] === 0);
  const isStranger = unmet.some(({ stem, isUnknown }) => isUnknown && !/\d/.test(stem));
  return statement.isRow && unmet.length > 0 && (unmet.length === names.length || isStranger);
}

/** The days of bereavement leave are not those of "jury duty leave", of which no document speaks. */
function isOtherKind(question: Question, shown: number[]): boolean {
  if (question.wanted === undefined || question.wanted === "name") return false;
  const unheardOf = question.terms.map(({ isUnknown, narrows }, at) => Number(isUnknown && narrows && !shown[at]));
  return coverage(subjectOf(question), unheardOf) >= 1 / 3;
}

/** "Employees get 28 days" does not say how many employees there are. */
function countsOther({ terms, counted, language }: Question, { statement, stems }: StatementMatch): boolean {
  const isSole = terms.filter(({ role }) => role !== "frame").length === 1;
  if (!counted || !stems.includes(counted) || !isSole || statement.isRow) return false;
  return !facts(statement.text).some(({ start, end }) => {
    const [before, from] = [statement.text.slice(0, start), statement.text.slice(start, end + COUNT_REACH)];
    return rootsOf(/(?::| is) $/.test(before) ? before : from, language).includes(counted);
  });
}

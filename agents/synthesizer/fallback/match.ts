import type { Evidence } from "../../../core/evidence.js";
import { facts } from "../../../language/figures/facts.js";
import type { Wanted } from "../../../language/requests/question-words.js";
import { relation } from "../../../language/synonyms.js";
import { type Statement, statementsOf } from "../statements.js";
import { kindsNamed, type Question, rootsOf, type Term } from "./question.js";

/** How a statement bears on a question. Each list says, for each term of the question, how well it is met: 0 to 1. */
interface LoneMatch {
  statement: Statement;
  stems: string[];
  own: number[];
  heading: number[];
  /** By its own words or by its title and headings. */
  placed: number[];
  /** The share of the question's background that the statement and its headings repeat. */
  background: number;
  /** Whether it holds a value of the kind that is wanted. */
  fits: boolean;
}

export interface StatementMatch extends LoneMatch {
  /** As `placed`, or by the statement before. */
  nearby: number[];
  next: number[];
  passage: number[];
  passageScore: number;
  /** It is the first of its passage. */
  opens: boolean;
}

/** What a synonym, a word of the same root or a value of the right kind counts for. */
const INEXACT = 0.85;
const MIN_ROOT = 5;
const USUAL_PASSAGE_TERMS = 80;
const RECURRING = /\b(?:\w+days?|weekends?|daily|noon|midnight|morning|evening|immediately|never|\w+tags?)\b/i;
const FREE = /\b(?:free|no charge|kostenlos|gratis)|免费|包邮/i;

export function matchesOf(question: Question, passages: Evidence[]): StatementMatch[] {
  const read = passages.map((evidence) => statementsOf(evidence).map((statement) => readMatch(question, statement)));
  const scores = passageScores(question, read);
  return read.flatMap((matches, rank) => {
    const passage = best(...matches.map(({ placed }) => placed));
    return matches.map((match, index) => ({
      ...match,
      nearby: best(match.placed, matches[index - 1]?.own ?? []),
      next: matches[index + 1]?.own ?? [],
      opens: index === 0,
      passage,
      passageScore: scores[rank] ?? 0,
    }));
  });
}

/** The weighted share of the question's terms that are met. */
export function coverage({ terms: asked }: Question, met: number[]): number {
  return weightOf(asked, met) / (asked.reduce((sum, { weight }) => sum + weight, 0) || 1);
}

export function weightOf(asked: Term[], met: number[]): number {
  return asked.reduce((sum, { weight }, index) => sum + weight * (met[index] ?? 0), 0);
}

export function best(...lists: number[][]): number[] {
  return (lists[0] ?? []).map((_, index) => Math.max(...lists.map((list) => list[index] ?? 0)));
}

function readMatch(question: Question, statement: Statement): LoneMatch {
  const { terms, language, wanted, background } = question;
  const [stems, context] = [rootsOf(statement.text, language), rootsOf(statement.context, language)];
  const kinds = wanted ? kindsIn(statement.text, stems, question) : new Set<Wanted>();
  const own = terms.map((term) => Math.max(meets(term, stems), term.kind && kinds.has(term.kind) ? INEXACT : 0));
  const heading = terms.map((term) => meets(term, context));
  const repeated = background.filter((stem) => stems.includes(stem) || context.includes(stem));
  return {
    statement,
    stems,
    own,
    heading,
    placed: best(own, heading),
    background: repeated.length / (background.length || 1),
    fits: wanted !== undefined && kinds.has(wanted),
  };
}

/** BM25 again, as passages from several searches and sources have no scores that compare. The best gets 1. */
function passageScores({ terms }: Question, passages: LoneMatch[][]): number[] {
  const lengths = passages.map((matches) => matches.reduce((sum, { stems }) => sum + stems.length, 0));
  const scores = passages.map((matches, rank) => {
    const damping = 0.5 + (0.5 * (lengths[rank] ?? 0)) / USUAL_PASSAGE_TERMS;
    const counts = terms.map((_, index) =>
      matches.reduce((sum, { own }) => sum + (own[index] ?? 0) ** 3, matches[0]?.heading[index] ?? 0),
    );
    return weightOf(
      terms,
      counts.map((count) => count / (count + damping)),
    );
  });
  const top = Math.max(...scores) || 1;
  return scores.map((score) => score / top);
}

function meets({ stem, synonyms, isName, isUnknown }: Term, stems: string[]): number {
  if (stems.includes(stem)) return 1;
  const isLike = (other: string): boolean =>
    shareRoot(stem, other) ||
    (isUnknown === true && isMisspelling(stem, other)) ||
    (!isName && (synonyms.includes(other) || relation(stem, other) === "alike"));
  return stems.some(isLike) ? INEXACT : 0;
}

/** One letter added, dropped, changed or swapped with the next, inside a word long enough to stay recognisable. */
function isMisspelling(a: string, b: string): boolean {
  if (Math.max(a.length, b.length) <= MIN_ROOT || Math.abs(a.length - b.length) > 1 || a[0] !== b[0]) return false;
  if (/\d/.test(a + b)) return false;
  let at = 0;
  while (at < a.length && a[at] === b[at]) at++;
  const [x, y] = [a.slice(at), b.slice(at)];
  const isSwap = x[0] === y[1] && x[1] === y[0] && x.slice(2) === y.slice(2);
  return isSwap || x.slice(1) === y.slice(1) || x.slice(1) === y || x === y.slice(1);
}

/** Stemming leaves "europe" from "european", and a German compound from its parts. */
function shareRoot(a: string, b: string): boolean {
  const [short, long] = a.length < b.length ? [a, b] : [b, a];
  return (
    short.length >= MIN_ROOT &&
    !/\d/.test(long) &&
    (long.startsWith(short) || (short.length > MIN_ROOT && long.endsWith(short)))
  );
}

/** The kinds of value that a statement holds, leaving out values that the question gave itself. */
function kindsIn(text: string, stems: string[], { terms: asked, language, wanted }: Question): Set<Wanted> {
  const isNew = (value: string): boolean =>
    rootsOf(value, language).some((stem) => !asked.some((term) => term.stem === stem));
  // A bare figure is of the kind that its label names: "Price: 12.50".
  const kinds = new Set<Wanted>(/\d/.test(text) ? kindsNamed(stems, language) : []);
  if (wanted === "name" && text.match(/(?<=\s)\p{Lu}\p{L}+/gu)?.some(isNew)) kinds.add("name");
  if (RECURRING.test(text)) kinds.add("moment");
  if (FREE.test(text)) kinds.add("money").add("number");
  for (const fact of facts(text).filter((each) => isNew(each.text))) {
    const dimension = fact.kind === "date" ? "time of day" : fact.unit?.dimension;
    if (fact.kind === "quantity" && !fact.loose) kinds.add("number");
    if (dimension === "time" || dimension === "length") kinds.add("measure");
    if (dimension === "time" || dimension === "time of day") kinds.add("moment");
    if (dimension === "money" || dimension === "percent" || dimension === "pound") kinds.add("money");
  }
  return kinds;
}

import type { Evidence } from "../../../core/evidence.js";
import { facts } from "../../../evidence/check/facts.js";
import { terms } from "../../../evidence/text/terms.js";
import { type Statement, statementsOf } from "../statements.js";
import type { Wanted } from "./lexicon.js";
import type { Question, Term } from "./question.js";

/** How one statement bears on a question. Each list has, for each term of the question, how well it is met: 0 to 1. */
export interface Match {
  statement: Statement;
  /** The place of its passage among the results, from 0. */
  rank: number;
  stems: string[];
  own: number[];
  /** With the title and headings. */
  placed: number[];
  /** With those and the statement before. */
  nearby: number[];
  passage: number[];
  /** The share of the question's background that the statement and its headings repeat. */
  background: number;
  /** Whether it holds a value of the kind that is wanted. */
  fits: boolean;
}

/** What a synonym, a word of the same root or a value of the right kind counts for. */
const INEXACT = 0.85;
const MIN_ROOT = 5;
const RECURRING = /\b(?:\w+days?|weekends?|daily|noon|midnight|morning|evening|immediately|never|\w+tags?)\b/i;
const FREE = /\b(?:free|no charge|kostenlos|gratis)|免费|包邮/i;

export function matchesOf(question: Question, passages: Evidence[]): Match[] {
  const met = (stems: string[]): number[] => question.terms.map((term) => meets(term, stems));
  return passages.flatMap((evidence, rank) => {
    const read = statementsOf(evidence).map((statement) => {
      const stems = terms(statement.text, question.language);
      const context = terms(statement.context, question.language);
      const kinds = question.wanted ? kindsIn(statement.text, question) : new Set<Wanted>();
      const byKind = question.terms.map(({ kind }) => (kind && kinds.has(kind) ? INEXACT : 0));
      const own = best(met(stems), byKind);
      const repeated = question.background.filter((stem) => stems.includes(stem) || context.includes(stem));
      return {
        statement,
        rank,
        stems,
        own,
        placed: best(own, met(context)),
        background: repeated.length / (question.background.length || 1),
        fits: question.wanted !== undefined && kinds.has(question.wanted),
      };
    });
    const passage = best(...read.map(({ placed }) => placed));
    return read.map((match, index) => ({ ...match, passage, nearby: best(match.placed, read[index - 1]?.own ?? []) }));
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

function meets({ stem, synonyms }: Term, stems: string[]): number {
  if (stems.includes(stem)) return 1;
  return stems.some((other) => synonyms.includes(other) || shareRoot(stem, other)) ? INEXACT : 0;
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
function kindsIn(text: string, { terms: asked, language, wanted }: Question): Set<Wanted> {
  const isNew = (value: string): boolean =>
    terms(value, language).some((stem) => !asked.some((term) => term.stem === stem));
  const kinds = new Set<Wanted>();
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

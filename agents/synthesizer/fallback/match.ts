import type { Evidence } from "../../../core/evidence.js";
import { facts } from "../../../language/figures/facts.js";
import { withoutMarkup } from "../../../language/markup.js";
import type { Wanted } from "../../../language/requests/question-words.js";
import { furtherWords } from "../../../language/terms.js";
import { type Statement, statementsOf } from "../statements.js";
import { type Identity, identitiesOf } from "./identity.js";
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
  /** The share of its title, or of one of its headings, that the question repeats. */
  titled: number;
  /** The share of its own words that only repeat the question or its headings. */
  echo: number;
  /** The part of a help article that it stands in. */
  part?: (typeof PARTS)[number][0];
}

export interface StatementMatch extends LoneMatch {
  /** As `placed`, or by the statement before. */
  nearby: number[];
  /** By any passage of its document that was found. */
  document: number[];
  passageScore: number;
  /** What search gave its document, as a share of the best. */
  searchScore: number;
  /** How far its document leads the next in search. */
  ahead: number;
  /** Which statement of its passage it is. */
  place: number;
  /** It is the first under its heading. */
  opens: boolean;
  identity: Identity;
}

/** What a synonym, a word of the same root or a value of the right kind counts for. */
const INEXACT = 0.85;
/** A coverage that leaves nothing open, though every term be met inexactly. */
export const COMPLETE: number = INEXACT - 0.01;
const MIN_ROOT = 5;
const USUAL_PASSAGE_TERMS = 80;
const RECURRING = /\b(?:\w+days?|weekends?|daily|noon|midnight|morning|evening|immediately|never|\w+tags?)\b/i;
/** How help articles head the part that answers, the part that explains, and the part that only says what is wrong. */
const PARTS = [
  ["remedy", /^(?:answer|solution|resolution|resolving|workaround|fix|remedy|antwort|lösung)\b.{0,20}$/i],
  ["cause", /^(?:cause|ursache)\b.{0,12}$/i],
  ["problem", /^(?:question|problem|symptoms?|abstract|frage)(?: ?\(.*\))?:?$/i],
] as const;
const FREE = /\b(?:free|no charge|kostenlos|gratis)|免费|包邮/i;

/** The statements of some passages, in order, but for those about a lookalike of what was asked. */
export function matchesOf(question: Question, passages: Evidence[]): StatementMatch[] {
  const read = passages.map((evidence) => statementsOf(evidence).map((statement) => readMatch(question, statement)));
  const scores = passageScores(question, read);
  const top = Math.max(0, ...passages.map(({ score = 0 }) => score)) || 1;
  const topOf = (some: Evidence[]): number => Math.max(0, ...some.map(({ score = top }) => score / top));
  return passages.flatMap(({ documentId }, rank) => {
    const matches = read[rank] ?? [];
    const kin = read.flat().filter(({ statement }) => statement.evidence.documentId === documentId);
    const document = best(...kin.map(({ placed }) => placed));
    const searchScore = topOf(passages.filter((each) => each.documentId === documentId));
    const ahead = searchScore - topOf(passages.filter((each) => each.documentId !== documentId));
    const identities = identitiesOf(
      question,
      matches.map(({ statement }) => statement),
    );
    return matches
      .map((match, place) => ({
        ...match,
        ...{ document, searchScore, ahead, place },
        nearby: best(match.placed, matches[place - 1]?.own ?? []),
        opens: match.statement.context !== matches[place - 1]?.statement.context,
        passageScore: scores[rank] ?? 0,
        identity: identities[place] ?? "unnamed",
      }))
      .filter(({ identity }) => identity !== "other");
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
  const text = withoutMarkup(statement.text);
  const [stems, context] = [rootsOf(text, language), rootsOf(statement.context, language)];
  const kinds = wanted ? kindsIn(text, stems, question) : new Set<Wanted>();
  // "Wi-Fi" is also "wifi".
  const spelt = [...stems, ...furtherWords(text, language).joined.flatMap((word) => rootsOf(word, language))];
  const own = terms.map((term) => Math.max(meets(term, spelt), term.kind && kinds.has(term.kind) ? INEXACT : 0));
  const heading = terms.map((term) => meets(term, context));
  const repeated = background.filter((stem) => stems.includes(stem) || context.includes(stem));
  const shareAsked = (line: string): number => {
    const own = rootsOf(line, language);
    return own.filter((stem) => terms.some((term) => term.stem === stem)).length / (own.length + 1);
  };
  return {
    titled: Math.max(...[statement.evidence.title ?? "", ...statement.headings].map(shareAsked)),
    part: PARTS.find(([, name]) => statement.headings.some((each) => name.test(each)))?.[0],
    echo:
      stems.filter((stem) => context.includes(stem) || terms.some((term) => term.stem === stem)).length /
      (stems.length || 1),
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
    (!isName && synonyms.includes(other));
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

import type { Evidence } from "../../core/evidence.js";
import { numberIn, withoutNumbers } from "../../evidence/location.js";
import { withoutMarkup } from "../../language/markup.js";
import { hasBlankLine, type Span, sentences } from "../../language/sentences.js";

/** A span of a piece of evidence that says something on its own: a sentence, a table row, or a short list. */
export interface Statement extends Span {
  evidence: Evidence;
  text: string;
  /** The title and headings that it stands under, which often name its subject. */
  context: string;
  /** Those headings without markup or numbers, the outermost first, and last any line that leads into its list. */
  headings: string[];
  isRow: boolean;
  /** It is an item of a list, or part of one. */
  isItem: boolean;
}

const MAX_LIST = 500;
const MAX_HEADING_WORDS = 6;
const LIST_ITEM = /^(?:[-*+•◦▪]|\d{1,3}[.)])\s+/;
const NUMBERING = /^(?:(?:section|chapter|article|§) ?\d+[.:]?|\d{1,2}(?:\.\d+)+\.?|\d{1,2}[.)])\s+/i;
const RULE = /^[-=_*|:`\s]+$/;
const LEADS_IN = /[:：][*_]*$/;
const SET_APART = /^\p{Lu}[\p{Lu} ()/&,-]{3,50}$|^\*\*[^*:]{1,80}\*\*$/u;
const VERB = /\s(?:is|are|was|were|has|have|may|must|can|will|ist|sind|hat)\s/;

/** The statements of a piece of evidence, in order. Headings, questions and table headers are only ever context. */
export function statementsOf(evidence: Evidence): Statement[] {
  const { text, kind, location = "" } = evidence;
  const place = placeOf(evidence);
  const outer = withoutNumbers(location).split(" > ").filter(Boolean);
  if (kind !== "passage" || numberIn(location, "row"))
    return [
      { evidence, start: 0, end: text.length, text, context: place, headings: outer, isRow: true, isItem: false },
    ];

  const spans = withListsJoined(sentences(text), text);
  const lines = spans.map(({ start, end }) => text.slice(start, end));
  const statements: Statement[] = [];
  let [major, minor, leadIn]: [string[], string[], string[]] = [[], [], []];
  let [isUnderHeading, isItem] = [false, false];
  for (const [index, { start, end }] of spans.entries()) {
    const line = text.slice(start, end);
    if (RULE.test(line)) continue;
    const marker = LIST_ITEM.exec(line)?.[0].length ?? 0;
    const gap = text.slice(spans[index - 1]?.end ?? 0, start);
    isItem = marker > 0 || (isItem && (!hasBlankLine(gap) || / $/.test(gap)));
    if (!isItem) leadIn = [];
    const rank = headingRank(line, isUnderHeading ? undefined : lines[index - 1], lines[index + 1], evidence);
    if (rank) {
      // A question and the "Answer" below it both stand over what follows.
      if (rank === "major") major = [...(isUnderHeading ? [...major, ...minor].slice(-1) : []), line];
      minor = rank === "minor" ? [line] : [];
      isUnderHeading = true;
      continue;
    }
    isUnderHeading = false;
    const inner = [...major, ...minor, ...leadIn];
    statements.push({
      evidence,
      start: start + marker,
      end,
      text: line.slice(marker),
      context: `${place}\n${inner.join("\n")}`,
      headings: [...new Set([...outer, ...inner].map((each) => withoutMarkup(each).replace(NUMBERING, "")))],
      isRow: line.startsWith("|"),
      isItem,
    });
    // The items that did not fit into a list still stand under its first line.
    const [first = ""] = line.split("\n");
    if (!isItem && LEADS_IN.test(first.trimEnd())) leadIn = [first.trimEnd()];
  }
  return statements;
}

/** The title and heading of a piece of evidence, without the number of its page, slide, row or line. */
export function placeOf({ title = "", location = "" }: Evidence): string {
  return `${title}\n${withoutNumbers(location)}`;
}

/** A major heading is marked as one. A minor one, which stands under it, is told by its wording and its place. */
function headingRank(
  line: string,
  before = ".",
  next: string | undefined,
  { title, location }: Evidence,
): "major" | "minor" | undefined {
  const plain = line.replace(/[*_]+$/, "");
  if (/^#{1,6}\s/.test(plain)) return "major";
  if (/[?？]$/.test(plain)) return "minor";
  if (/[.!。！]$/.test(plain)) return undefined;
  if (line === title || location?.endsWith(line)) return "major";
  if (next !== undefined && (RULE.test(next) || SET_APART.test(line))) return "major";
  if (LEADS_IN.test(line))
    return next !== undefined && line.split(/\s+/).length <= MAX_HEADING_WORDS ? "minor" : undefined;

  // What is left is a heading only by its looks: a few words with no verb or value, above prose or a list.
  const words = next === undefined || LIST_ITEM.test(next) ? plain : plain.replace(NUMBERING, "");
  if (/[:：|\d]/.test(words) || LIST_ITEM.test(words) || VERB.test(words)) return undefined;
  if (/^\p{Ll}/u.test(words) || LEADS_IN.test(before)) return undefined;
  const isShort = /\s/.test(words) ? words.split(/\s+/).length <= MAX_HEADING_WORDS : words.length <= 20;
  return isShort && (/[.。]$/.test(next ?? ".") || LIST_ITEM.test(next ?? "")) ? "minor" : undefined;
}

/** "We accept:" and the items below it answer only together. */
function withListsJoined(spans: Span[], text: string): Span[] {
  const joined: Span[] = [];
  let list: Span | undefined;
  for (const { start, end } of spans) {
    const line = text.slice(start, end);
    const isInItem = list && !text.slice(list.end, start).includes("\n");
    if (list && (isInItem || LIST_ITEM.test(line)) && end - list.start <= MAX_LIST) {
      list.end = end;
      continue;
    }
    joined.push({ start, end });
    list = LEADS_IN.test(line) ? joined.at(-1) : undefined;
  }
  return joined;
}

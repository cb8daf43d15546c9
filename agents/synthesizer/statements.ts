import type { Evidence } from "../../core/evidence.js";
import { type Span, sentences } from "../../language/sentences.js";

/** A span of a piece of evidence that says something on its own: a sentence, a table row, or a short list. */
export interface Statement extends Span {
  evidence: Evidence;
  text: string;
  /** The title and headings that it stands under, which often name its subject. */
  context: string;
  isRow: boolean;
}

const MAX_LIST = 500;
const MAX_HEADING_WORDS = 6;
const ROW = /\brow \d+$/;
const NUMBERED_PLACE = /\b(?:page|row) \d+$/;
const LIST_ITEM = /^(?:[-*+•◦▪]|\d{1,3}[.)])\s+/;
const NUMBERING = /^(?:(?:section|chapter|article|§) ?\d+[.:]?|\d{1,2}(?:\.\d+)+\.?|\d{1,2}[.)])\s+/i;
const RULE = /^[-=_*|:`\s]+$/;
const VERB = /\s(?:is|are|was|were|has|have|may|must|can|will|ist|sind|hat)\s/;

/** The statements of a piece of evidence, in order. Headings, questions and table headers are only ever context. */
export function statementsOf(evidence: Evidence): Statement[] {
  const { text, kind, location = "" } = evidence;
  const place = placeOf(evidence);
  if (kind !== "passage" || ROW.test(location))
    return [{ evidence, start: 0, end: text.length, text, context: place, isRow: true }];

  const spans = withListsJoined(sentences(text), text);
  const lines = spans.map(({ start, end }) => text.slice(start, end));
  const statements: Statement[] = [];
  let heading = "";
  for (const [index, { start, end }] of spans.entries()) {
    const line = text.slice(start, end);
    if (RULE.test(line)) continue;
    if (isHeading(line, lines[index + 1], evidence)) {
      heading = line;
      continue;
    }
    const marker = LIST_ITEM.exec(line)?.[0].length ?? 0;
    statements.push({
      evidence,
      start: start + marker,
      end,
      text: line.slice(marker),
      context: `${place}\n${heading}`,
      isRow: line.startsWith("|"),
    });
  }
  return statements;
}

/** The title and heading of a piece of evidence, without the number of its page or row. */
export function placeOf({ title = "", location = "" }: Evidence): string {
  return `${title}\n${location.replace(NUMBERED_PLACE, "")}`;
}

function isHeading(line: string, next: string | undefined, { title, location }: Evidence): boolean {
  const plain = line.replace(/[*_]+$/, "");
  if (/^#{1,6}\s|[?？]$/.test(plain)) return true;
  if (/[.!。！]$/.test(plain)) return false;
  if (line === title || location?.endsWith(line)) return true;
  if (next !== undefined && (RULE.test(next) || /[:：]$/.test(plain))) return true;

  // What is left is a heading only by its looks: a few words with no verb or value, above prose.
  const words = next === undefined || LIST_ITEM.test(next) ? plain : plain.replace(NUMBERING, "");
  if (/[:：|\d]/.test(words) || LIST_ITEM.test(words) || VERB.test(words)) return false;
  const isShort = /\s/.test(words) ? words.split(/\s+/).length <= MAX_HEADING_WORDS : words.length <= 20;
  return isShort && /[.。]$/.test(next ?? ".");
}

/** "We accept:" and the items below it answer only together. */
function withListsJoined(spans: Span[], text: string): Span[] {
  const joined: Span[] = [];
  let list: Span | undefined;
  for (const { start, end } of spans) {
    const line = text.slice(start, end);
    if (list && LIST_ITEM.test(line) && end - list.start <= MAX_LIST) {
      list.end = end;
      continue;
    }
    joined.push({ start, end });
    list = /[:：]$/.test(line) ? joined.at(-1) : undefined;
  }
  return joined;
}

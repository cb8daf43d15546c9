import { wordSet } from "./words.js";

/** A stretch of a text, in UTF-16 code units: `text.slice(start, end)`. */
export interface Span {
  start: number;
  end: number;
}

/** Text that runs longer than this with no full stop is cut at a space. */
export const MAX_SENTENCE = 1500;

/** So that a caller can pause, wrapped lines are joined only to the first full stop past this, or to twice this. */
const LONG_BLOCK = 50_000;

const LINE = /[^\n\r\f\v\u2028\u2029]+/g;
const STOP = /(?:[.!?…。！？｡؟।]+)["'”’»«“)\]）」』*_]*(?:\[\d{1,3}\])*/g;
const STOP_WITHOUT_SPACE = /[。！？｡]/;
const UNSPACED = /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Thai}，、]/u;
const LIST_MARKER = /^(?:[-*+•◦▪‣–]|\(?(?:\d{1,3}(?:\.\d{1,3})*|[a-z]|[ivx]{2,4})[.)])\s/;
const HEADING_OR_RULE = /^(?:#{1,6}\s|```|[-=_*]{3,}$)/;
const TABLE_ROW = /^\||\s\|\s|\t[^\t\n]+\t/;
const FIELD = /^[\p{L}\p{N}][\p{L}\p{N} _.()/-]{0,40}[:：]\s/u;

/** Abbreviations that a sentence never ends with. */
const LEADING = wordSet(`mr mrs ms mx dr prof st mt ft gen col lt sgt capt rev hon sen rep gov pres messrs vs v cf viz
  e.g i.e approx ca bzw vgl ggf inkl exkl zzgl evtl sog z.b d.h u.a hr fr mme mlle sra srta dott sig dhr mevr`);
/** Abbreviations that go on when a number or a bracket follows, and may otherwise end a sentence. */
const TRAILING = wordSet(`no nos nr fig figs eq vol pp p art sec sect ch para abs tel ext ref tab est max min rs
  jan feb mar apr jun jul aug sep sept oct okt nov dec dez inc ltd co corp bros jr sr dept al etc usw mio mrd`);
/** What follows a German ordinal: "am 3. Oktober", "im 19. Jahrhundert". */
const AFTER_ORDINAL = /^(?:Januar|Februar|März|Mai|Juni|Juli|Oktober|Dezember|Jahrhunderts?|Jh)(?!\p{L})/u;
const BEFORE_ORDINAL = /(?:^|\s)(?:am|im|vom|zum|zur|beim|dem|den|der|des|die|das|bis|ab|seit) \d{1,3}$/i;
/** Words that tell "in the U.S. The firm" from "the U.S. Senate". */
const OPENER = /^(?:The|This|That|These|Those|There|It|Its|He|She|They|We|You|In|If|But|However|An?|Der|Die|Das)\s/;

/**
 * The sentences of a text, in order and trimmed; together they hold all of it but white space. A heading, a list
 * item and a table row each stand alone, while the lines of hard-wrapped prose are joined. Linear in time, which
 * `Intl.Segmenter` is not.
 */
export function sentences(text: string): Span[] {
  return [...eachSentence(text)];
}

/** `sentences`, one at a time, for a caller that must pause in a long text. */
export function* eachSentence(text: string): Generator<Span> {
  for (const block of blocks(text)) {
    const body = text.slice(block.start, block.end);
    let start = 0;
    for (const end of sentenceEnds(body)) {
      yield* bounded(text, trimmed(text, block.start + start, block.start + end));
      start = end;
    }
  }
}

/** Runs of lines that belong together. */
function* blocks(text: string): Generator<Span> {
  let block: Span | undefined;
  let previous = "";
  for (const match of text.matchAll(LINE)) {
    const span = trimmed(text, match.index, match.index + match[0].length);
    if (span.start === span.end) continue;
    const line = text.slice(span.start, span.end);
    const isFull = block && block.end - block.start > LONG_BLOCK * (/[.!?。]/.test(previous.slice(-1)) ? 1 : 2);
    if (block && !isFull && !hasBlankLine(text.slice(block.end, span.start)) && isWrapped(previous, line)) {
      block.end = span.end;
    } else {
      if (block) yield block;
      block = span;
    }
    previous = line;
  }
  if (block) yield block;
}

/** Whether the white space between two sentences parts paragraphs. */
export function hasBlankLine(gap: string): boolean {
  return /\n[^\n]*\n|\r[^\r]*\r|[\f\u2029]/.test(gap);
}

function isWrapped(line: string, next: string): boolean {
  if ([line, next].some((each) => HEADING_OR_RULE.test(each) || TABLE_ROW.test(each))) return false;
  if (LIST_MARKER.test(next) || (FIELD.test(line) && FIELD.test(next))) return false;
  if (/^\p{Ll}/u.test(next)) return true;
  if (FIELD.test(next) || line.length > 160) return false;
  const ending = line.slice(-20);
  if (UNSPACED.test(ending.slice(-1))) return line.length >= 20;
  // A short line was ended on purpose, unless it stops where no heading would.
  return line.length >= 55 || /(?:,|\s(?:the|an?|of|to|in|on|at|by|for|from|with|and|or|is|are|than))$/.test(ending);
}

function* sentenceEnds(block: string): Generator<number> {
  if (!block.startsWith("#") && !TABLE_ROW.test(block)) {
    const marker = LIST_MARKER.exec(block)?.[0].length ?? 0;
    for (const { index, 0: stop } of block.matchAll(STOP)) {
      const end = index + stop.length;
      const before = block.slice(Math.max(0, index - 24), index);
      if (end > marker && endsSentence(before, stop, block.slice(end, end + 24))) yield end;
    }
  }
  yield block.length;
}

function endsSentence(before: string, stop: string, after: string): boolean {
  if (STOP_WITHOUT_SPACE.test(stop)) return true;
  if (!/^\s/.test(after)) return /^[!?]/.test(stop) && UNSPACED.test(after.charAt(0));
  const next = after.trimStart();
  // "p53" and "mRNA" may open a sentence; an ordinary word in lower case does not.
  if (/^(?:\p{Ll}+(?![\p{L}\p{N}])|[,;:])/u.test(next)) return false;
  if (stop !== ".") return true;
  const word = /[\p{L}\p{N}.]*$/u.exec(before)?.[0] ?? "";
  if (LEADING.has(word.toLowerCase()) && !/^(?:\p{Lu}{2,}|ms|ft)$/u.test(word)) return false;
  if (TRAILING.has(word.toLowerCase())) return /^\p{Lu}/u.test(next);
  if (/^(?:\p{L}{1,2}\.)*\p{L}$/u.test(word))
    return OPENER.test(next) || (/^[ap]\.m$/.test(word) && /^\p{Lu}\p{Ll}/u.test(next));
  return !(/^\d{1,3}$/.test(word) && (AFTER_ORDINAL.test(next) || BEFORE_ORDINAL.test(before)));
}

function* bounded(text: string, span: Span): Generator<Span> {
  let { start } = span;
  while (span.end - start > MAX_SENTENCE) {
    const space = text.slice(start, start + MAX_SENTENCE).search(/\s\S{0,200}$/);
    const limit = start + MAX_SENTENCE;
    const splitsPair = (text.codePointAt(limit - 1) ?? 0) > 0xffff;
    const cut = space > 0 ? start + space : limit - Number(splitsPair);
    yield trimmed(text, start, cut);
    start = trimmed(text, cut, span.end).start;
  }
  if (start < span.end) yield { start, end: span.end };
}

function trimmed(text: string, start: number, end: number): Span {
  const rest = text.slice(start, end).trimStart();
  return { start: end - rest.length, end: end - rest.length + rest.trimEnd().length };
}

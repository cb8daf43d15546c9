import type { Span } from "../../language/sentences.js";

interface Folded {
  text: string;
  /** For each unit of `text`, where its character starts in the original. */
  origins: number[];
}

const PLAIN_FORMS: [RegExp, string][] = [
  [/[‘’‚‛′`´"“”„‟«»‹›]/u, "'"],
  [/[\p{Pd}−]/u, "-"],
  [/[\u00ad\u200b\u2060\ufeff]/u, ""],
  [/\s/u, " "],
  [/œ/iu, "oe"],
  [/æ/iu, "ae"],
  [/ς/u, "σ"],
  [/…/u, "..."],
];
const WORD_CHARACTER = /[^\P{L}\p{scx=Han}\p{scx=Hira}\p{scx=Kana}\p{sc=Hang}\p{sc=Thai}]|\p{N}/u;
const HAN_NUMERAL = /[〇零一二三四五六七八九十百千万亿]/;
/** Stands in for a mark, so that offsets stay as they were. It has no width, and `fold` drops it. */
const HIDDEN = "\u200b";
const LINK = /(!?\[)([^[\]]{0,500})(\](?:\((?:[^()\n]|\([^()\n]{0,200}\)){0,2000}\)|\[[^[\]\n]{0,100}\]))/g;
const BLOCK_MARK = /^[ \t]{0,16}(?:(?:>|#{1,6}|[-*+•])[ \t]{1,4}){1,4}|^```\w*$|\|/gm;
const INLINE_MARK = /\*{1,3}|_{1,3}|`{1,3}|\\(?=[!-/:-@[-`{-~])|<(?=https?:)|(?<=<https?:[^\s<>]{1,500})>/g;

/**
 * Finds a quote in the text that it is said to come from, as UTF-16 offsets of that text. White space, the style of
 * quotation marks and dashes, ligatures, case and Markdown's marks may differ. A match never cuts a word or a number.
 */
export function locateQuote(quote: string, text: string): Span | undefined {
  return locate(quote, text) ?? locateUnmarked(quote, text);
}

/** The span takes in the marks at its edges, so that it does not end inside a link. */
function locateUnmarked(quote: string, text: string): Span | undefined {
  const unmarked = hideMarks(text);
  const span = locate(hideMarks(quote), unmarked);
  if (!span) return undefined;
  let { start, end } = span;
  while (unmarked[start - 1] === HIDDEN) start--;
  while (/\s/.test(unmarked.slice(start, end).replaceAll(HIDDEN, "").slice(-1))) end--;
  return { start, end };
}

function hideMarks(text: string): string {
  const hide = (mark: string): string => HIDDEN.repeat(mark.length);
  return text
    .replace(LINK, (_, opening: string, label: string, target: string) => hide(opening) + label + hide(target))
    .replace(BLOCK_MARK, (mark) => " ".repeat(mark.length))
    .replace(INLINE_MARK, (mark, at: number) => {
      const [before = " ", after = " "] = [text[at - (text[at - 1] === "\\" ? 2 : 1)], text[at + mark.length]];
      // "2*3", "2 * 3" and "max_size" are not emphasis.
      const isLiteral = /^[*_]$/.test(mark)
        ? joins(before, after) || !(before + after).trim()
        : /\d\d/.test(before + after);
      return isLiteral ? mark : hide(mark);
    });
}

function locate(quote: string, text: string): Span | undefined {
  const needle = fold(quote).text.trim();
  if (!needle) return undefined;
  const { text: haystack, origins } = fold(text);
  for (let at = haystack.indexOf(needle); at >= 0; at = haystack.indexOf(needle, at + 1)) {
    const after = at + needle.length;
    if (cutsToken(haystack, at) || cutsToken(haystack, after)) continue;
    const start = origins[at] ?? 0;
    const end = origins[after] ?? text.length;
    return { start, end: start + text.slice(start, end).trimEnd().length };
  }
  return undefined;
}

function fold(original: string): Folded {
  const units: string[] = [];
  const origins: number[] = [];
  const known = new Map<string, string>();
  for (const { 0: character, index } of original.matchAll(/\P{M}\p{M}{0,8}/gu)) {
    const plain = known.get(character) ?? plainForm(character);
    known.set(character, plain);
    if (plain === " " && !separates(units.slice(-2).join(""), nextShown(original, index))) continue;
    for (const unit of plain.split("")) {
      units.push(unit);
      origins.push(index);
    }
  }
  return { text: units.join(""), origins };
}

function nextShown(text: string, index: number): string | undefined {
  let next = index + 1;
  while (text[next] === HIDDEN) next++;
  return text[next];
}

// Not NFKC throughout, which would turn 10² into 102.
function plainForm(character: string): string {
  const listed = PLAIN_FORMS.find(([pattern]) => pattern.test(character));
  return listed?.[1] ?? character.normalize(/[ﬀ-ﬆĲĳ]/.test(character) ? "NFKC" : "NFC").toLowerCase();
}

/** White space carries meaning only between words and before a number: "now here" is not "nowhere". */
function separates(before: string, after = " "): boolean {
  return joins(before.slice(-1), after) || (/\d/.test(after) && /(?:[.,]|(?<!\d)-)$/.test(before));
}

function joins(before: string, after: string): boolean {
  return WORD_CHARACTER.test(before) && WORD_CHARACTER.test(after);
}

function cutsToken(text: string, at: number): boolean {
  const before = text.slice(Math.max(0, at - 2), at);
  const after = text.slice(at, at + 3);
  const [last = " ", next = " "] = [before.at(-1), after[0]];
  return (
    joins(last, next) ||
    (HAN_NUMERAL.test(last) && HAN_NUMERAL.test(next)) ||
    (/\d/.test(last) && /^[.,:']\d/.test(after)) ||
    (/\d[,:']$|\.$|(?:^|\D)-$/.test(before) && /\d/.test(next)) ||
    (last === "n" && after.startsWith("'t"))
  );
}

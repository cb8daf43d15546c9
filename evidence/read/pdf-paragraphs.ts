import type { Line } from "./pdf-lines.js";

const LIST_ITEM = /^(?:[•◦▪●■*–-]|\(?\d{1,2}[.)]|\(?[a-z]\)) /;
const SENTENCE_END = /[.!?:。！？]["”’)]?$/;
// Typesetters never break a word after its first letter, and these words seldom begin one that has no hyphen.
const COMPOUND_HEAD = /^(?:.|high|low|well|self|non|long|full|half|third|cross)$/;
const UNSPACED = /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Thai}、。，ー]/u;

/** Every word that the document writes unbroken, hyphenated ones included. */
export function vocabularyOf(lines: Line[]): Set<string> {
  return new Set(
    lines.flatMap(({ text }, index) => {
      const words = text.toLowerCase().match(/\p{L}+(?:-\p{L}+)?/gu) ?? [];
      return words.slice(lines[index - 1]?.text.endsWith("-") ? 1 : 0, text.endsWith("-") ? -1 : undefined);
    }),
  );
}

/** Joins a page's lines into paragraphs, so that a sentence or a word that was wrapped can be found and quoted. */
export function pageText(lines: Line[], vocabulary: Set<string>): string {
  const spacing = usualSpacing(lines);
  return lines
    .map((line, index) => {
      const next = lines[index + 1];
      if (!next) return line.text;
      if (line.tabular || next.tabular) return `${line.text}\n`;
      if (endsParagraph(line, next, spacing)) return `${line.text}\n\n`;
      return wrapped(line.text, next.text, vocabulary);
    })
    .join("")
    .replaceAll("\u00ad", "");
}

/** The distance between the lines of a paragraph, in font sizes. It is about 2.4 in a double-spaced contract. */
function usualSpacing(lines: Line[]): number {
  const steps = lines.flatMap((line, index) => {
    const next = lines[index + 1];
    return next && next.y > line.y && /^[\p{Ll}\p{Lo}]/u.test(next.text) ? [(next.y - line.y) / line.size] : [];
  });
  return Math.min(steps.sort((a, b) => a - b)[Math.floor(steps.length / 2)] ?? 1.3, 2.5);
}

function endsParagraph(line: Line, next: Line, spacing: number): boolean {
  if (Math.abs(line.size - next.size) > 0.12 * line.size || LIST_ITEM.test(next.text)) return true;
  const finished = SENTENCE_END.test(line.text);
  if (!finished && /^\p{Ll}/u.test(next.text)) return false;
  const step = (next.y - line.y) / line.size;
  if (step < 0) return finished || line.marginal || line.width < 0.75 * next.width;
  return step > 1.25 * spacing || line.width < 0.75 * next.width;
}

/** A line with whatever joins it to the next: a space, nothing, or the hyphen that belongs to its last word. */
function wrapped(text: string, next: string, vocabulary: Set<string>): string {
  if (text.endsWith("\u00ad") || (UNSPACED.test(text.slice(-1)) && UNSPACED.test(next.charAt(0)))) return text;
  if (!/\S[-\u2010]$/.test(text) || /^(?:and|or|und|oder) /.test(next)) return `${text} `;
  const head = /\p{L}+$/u.exec(text.slice(-40, -1))?.[0].toLowerCase();
  const tail = /^\p{Ll}+/u.exec(next)?.[0];
  if (!head || !tail || vocabulary.has(`${head}-${tail}`)) return text;
  if (vocabulary.has(head + tail)) return text.slice(0, -1);
  const bothWords = head.length > 3 && vocabulary.has(head) && vocabulary.has(tail);
  return bothWords || (COMPOUND_HEAD.test(head) && tail.length > 3) ? text : text.slice(0, -1);
}

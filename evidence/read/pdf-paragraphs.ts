import { type Line, rightOf } from "./pdf-lines.js";

const LIST_ITEM =
  /^(?:[•◦▪●■☐☒☑*–-]|\d+(?:\.\d+)+\.?(?= \p{Lu})|\(?\d{1,2}[.)]|[a-z]\.(?= \p{Lu})|\(?(?:[a-z]|[ivx]+)\)) /u;
const FIELD = /^\p{Lu}[^:.]{1,30}: /u;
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

/** Joins lines into paragraphs, so that a sentence or a word that was wrapped can be found and quoted. */
export function paragraphsOf<T extends Line>(lines: T[]): T[][] {
  const spacing = usualSpacing(lines);
  const paragraphs: T[][] = [];
  lines.forEach((line, index) => {
    const above = lines[index - 1];
    const edge = Math.max(...lines.slice(Math.max(index - 6, 0), index + 6).map(rightOf));
    if (above && !endsParagraph(above, line, spacing, edge)) paragraphs.at(-1)?.push(line);
    else paragraphs.push([line]);
  });
  return paragraphs;
}

export function paragraphText(lines: Line[], vocabulary: Set<string>): string {
  const texts = lines.map(({ text }, index) => {
    const next = lines[index + 1];
    return next ? wrapped(text, next.text, vocabulary) : text;
  });
  const text = texts.join("").replaceAll("\u00ad", "");
  return lines.length > 1 ? text.replaceAll("\t", " ") : text;
}

/** Whether a paragraph at the foot of a page or a column goes on with the one at the top of the next. */
export function runsOn(paragraph: Line[], following: Line[]): boolean {
  const [line, next] = [paragraph.at(-1), following[0]];
  if (!line || !next || isOtherKind(line, next)) return false;
  if (/^\p{Ll}/u.test(next.text)) return true;
  const widest = Math.max(...[...paragraph.slice(-5), ...following.slice(0, 5)].map(({ width }) => width));
  const full = line.width > 0.75 * widest && line.width > 12 * line.size;
  return !SENTENCE_END.test(line.text) && line.bold === next.bold && (full || /[,;]$/.test(line.text));
}

/** The distance between the lines of a paragraph, in font sizes. It is about 2.4 in a double-spaced contract. */
function usualSpacing(lines: Line[]): number {
  const steps = lines.flatMap((line, index) => {
    const next = lines[index + 1];
    return next && next.y > line.y && /^[\p{Ll}\p{Lo}]/u.test(next.text) ? [(next.y - line.y) / line.size] : [];
  });
  return Math.min(steps.sort((a, b) => a - b)[Math.floor(steps.length / 2)] ?? 1.3, 2.5);
}

function isOtherKind(line: Line, next: Line): boolean {
  const apart = [line, next].some(({ text, filled }) => text.includes("\t") || filled);
  // Justifying a narrow column makes wide gaps too.
  if (apart && (SENTENCE_END.test(line.text) || !/^\p{Ll}/u.test(next.text) || line.text.split(" ").length < 4))
    return true;
  return Math.abs(line.size - next.size) > 0.12 * line.size || LIST_ITEM.test(next.text);
}

function endsParagraph(line: Line, next: Line, spacing: number, edge: number): boolean {
  if (isOtherKind(line, next)) return true;
  const finished = SENTENCE_END.test(line.text);
  const step = (next.y - line.y) / line.size;
  if (!finished && /^\p{Ll}/u.test(next.text)) return step > 2.5 * spacing;
  if (line.bold !== next.bold && (line.bold || finished)) return true;
  if (FIELD.test(line.text) && FIELD.test(next.text)) return true;
  if (step > 1.25 * spacing || (finished && line.x - next.x > 2 * line.size)) return true;
  const centred = Math.abs(line.x + line.width / 2 - next.x - next.width / 2) < 2 && Math.abs(line.x - next.x) > 2;
  if (centred || /,$/.test(line.text)) return finished;
  // A line was ended on purpose if the next word would easily have fitted on it.
  const word = (Math.min(next.text.search(/ |$/), 20) / next.text.length) * next.width;
  return rightOf(line) + word + (finished ? 2 : (0.25 * line.width) / line.size + 2) * line.size < edge;
}

/** A line with whatever joins it to the next: a space, nothing, or the hyphen that belongs to its last word. */
export function wrapped(text: string, next: string, vocabulary: Set<string>): string {
  if (text.endsWith("\u00ad") || (UNSPACED.test(text.slice(-1)) && UNSPACED.test(next.charAt(0)))) return text;
  if (!/\S[-\u2010]$/.test(text) || /^(?:and|or|und|oder) /.test(next)) return `${text} `;
  const head = /\p{L}+$/u.exec(text.slice(-40, -1))?.[0].toLowerCase();
  const tail = /^\p{Ll}+/u.exec(next)?.[0];
  if (!head || !tail || vocabulary.has(`${head}-${tail}`)) return text;
  if (vocabulary.has(head + tail)) return text.slice(0, -1);
  const bothWords = head.length > 3 && vocabulary.has(head) && vocabulary.has(tail);
  return bothWords || (COMPOUND_HEAD.test(head) && tail.length > 3) ? text : text.slice(0, -1);
}

import { type Box, median } from "./pdf-geometry.js";

import type { TaggedCell } from "./pdf-tags.js";

/** Stands for a letter that is struck or unseen, so that the room which it takes is no gap between columns. */
export const LEFT_OUT = "\u200b";

/** A word, or several. `y` is its baseline, measured down from the top of the page. */
export interface Run {
  text: string;
  x: number;
  y: number;
  width: number;
  size: number;
  bold?: boolean;
  /** It was filled into a form. */
  filled?: boolean;
  cell?: TaggedCell;
}

/** What is seen on a page, whether it was drawn as text or recognised in a picture. */
export interface PageContent {
  /** In the order of drawing. */
  runs: Run[];
  height: number;
  rules?: Box[];
  /** Text that runs another way than the rest, each way set upright. */
  sideways?: Run[][];
}

/** Runs that no wide gap or rule parts: a line of a paragraph, or of a table's cell. */
export interface Piece extends Run {
  order: number;
  /** Its stretches that were drawn with room between them, but with no space. They may be cells that stand close. */
  parts?: Piece[];
}

export interface Line extends Run {
  pieces: Piece[];
  /** It stands apart from the text's flow, as a page's header does. */
  aside?: boolean;
}

/** A gap of this many font sizes is more than a space between words. */
const WIDE_GAP = 0.9;
const LIGATURE = /[\ufb00-\ufb06]/g;
const LEADER = /^(?:[._·…] ?){4,}$/;
const MARKER = /^(?:[^\p{L}\p{N}]|o|\(?(?:\w{1,2}|[ivx]+)[.)]|\d+\.[\d.]+)$/u;
const RIGHT_TO_LEFT = /[\p{sc=Hebrew}\p{sc=Arabic}]/gu;

/** Joins the runs that were drawn one after the other. Dots and blanks that lead to a value count as a gap. */
export function piecesOf({ runs, rules = [] }: PageContent): Piece[] {
  const drawn = new Set<string>();
  const pieces = runs.flatMap(withoutLeaders).flatMap((run, order) => {
    const key = `${run.text.trim()} ${Math.round(run.x)} ${Math.round(run.y)}`;
    return run.text.trim() && drawn.size < drawn.add(key).size ? [{ ...run, order }] : [];
  });
  const shown = joined(pieces, rules, 0.6)
    .map((piece) => ({ ...piece, text: piece.text.replaceAll(LEFT_OUT, "").trimStart() }))
    .filter(({ text }) => text && !LEADER.test(text.trim()));
  return withWholeCells(shown);
}

/** Makes one piece of each tagged cell, with its lines parted by line feeds, and one line of each tagged row. */
function withWholeCells(pieces: Piece[]): Piece[] {
  const cells = new Map<TaggedCell, Piece[]>();
  const tops = new Map<object, number>();
  for (const piece of pieces) {
    if (!piece.cell) continue;
    if (!cells.get(piece.cell)?.push(piece)) cells.set(piece.cell, [piece]);
    tops.set(piece.cell.row, Math.min(tops.get(piece.cell.row) ?? Infinity, piece.y));
  }
  // A cell that spans rows may begin lower than its own row, but none begins higher.
  return pieces.flatMap((piece) => {
    const own = piece.cell && cells.get(piece.cell);
    if (!piece.cell || !own) return [piece];
    if (own[0] !== piece) return [];
    const text = rowsOf(own)
      .map((row) => row.map((one) => one.text).join(" "))
      .join("\n");
    const x = Math.min(...own.map((one) => one.x));
    const [y, bold] = [tops.get(piece.cell.row) ?? piece.y, piece.cell.header || own.every((one) => one.bold)];
    return [{ ...piece, text, x, y, width: Math.max(...own.map(rightOf)) - x, bold }];
  });
}

/** Pieces from top to bottom and from left to right, whatever the order in which they were drawn. */
export function rowsOf(pieces: Piece[]): Piece[][] {
  const rows: Piece[][] = [];
  for (const piece of pieces.toSorted((a, b) => a.y - b.y)) {
    const first = rows.at(-1)?.[0];
    if (
      first &&
      piece.y - first.y < 0.45 * Math.min(Math.max(piece.size, first.size), 1.5 * piece.size, 1.5 * first.size)
    )
      rows.at(-1)?.push(piece);
    else rows.push([piece]);
  }
  return rows.map((row) => row.sort((a, b) => a.x - b.x));
}

/** The lines of one column of text. A line keeps several pieces only where it may be a table's row. */
export function linesOf(pieces: Piece[], rules: Box[]): Line[] {
  const rows = rowsOf(pieces).map((row) => joined(row, rules, WIDE_GAP));
  return rows.map((row, index) => {
    const near = [-2, -1, 1, 2].flatMap((offset) => rows[index + offset]?.slice(1) ?? []);
    const end = rightOf(row.at(-1) ?? { x: 0, width: 0 });
    const justified = [-2, -1, 1, 2].some((offset) => {
      const [only, second] = rows[index + offset] ?? [];
      return only && !second && only.width > 12 * only.size && Math.abs(rightOf(only) - end) < 1;
    });
    const kept: Piece[] = [];
    for (const piece of row) {
      const before = kept.at(-1);
      if (before && belongs(before, piece, { near, count: row.length, justified, rules }))
        kept[kept.length - 1] = join(before, piece, true);
      else kept.push(piece);
    }
    return lineOf(kept.map((piece) => ({ ...piece, text: piece.text.split("\n").map(tidy).join("\n") })));
  });
}

/** The line cut at its parts, if that gives just one for each of these columns, and its pieces are too few. */
export function cutToColumns<T extends Line>(line: T, columns: Pick<Run, "x" | "width">[], strictly: boolean): T {
  const parts = line.pieces.flatMap((piece) => (!piece.cell && piece.parts) || [piece]);
  const fits = parts.every((part, at) => {
    const [column, before] = [columns[at], columns[at - 1]];
    if (!column || part.x > rightOf(column)) return false;
    return strictly ? rightOf(part) > column.x : !before || part.x > rightOf(before) - part.size / 2;
  });
  if (!fits || parts.length !== columns.length || parts.length === line.pieces.length) return line;
  return { ...line, pieces: parts.map((part) => ({ ...part, text: tidy(part.text.replaceAll(LEFT_OUT, "")) })) };
}

export function lineOf(pieces: Piece[]): Line {
  const x = pieces[0]?.x ?? 0;
  const spaced = (before: Piece | undefined, piece: Piece): string => {
    if (!before) return "";
    return /[:：]$|^[\d.]+$/.test(before.text) || piece.x - rightOf(before) < 2 * piece.size ? " " : "\t";
  };
  return {
    pieces,
    text: pieces.map((piece, index) => spaced(pieces[index - 1], piece) + piece.text.replaceAll("\n", " ")).join(""),
    x,
    y: median(pieces.map(({ y }) => y)) ?? 0,
    width: Math.max(...pieces.map(rightOf)) - x,
    size: median(pieces.map(({ size }) => size)) ?? 0,
    bold: pieces.every(({ bold }) => bold),
  };
}

export function rightOf({ x, width }: Pick<Run, "x" | "width">): number {
  return x + width;
}

/** Whether an upright rule stands between two places, at the height of this text. */
export function isRuled(rules: Box[], from: number, to: number, { y, size }: Run): boolean {
  const middle = y - 0.3 * size;
  return rules.some(
    ({ left, right, top, bottom }) => top < middle - 2 && bottom > middle + 2 && right > from - 0.5 && left < to + 0.5,
  );
}

/** A bullet, a box or a currency's sign goes with what follows it. Justified text has wide gaps that line up with none. */
function belongs(
  before: Piece,
  piece: Piece,
  { near, count, justified, rules }: { near: Piece[]; count: number; justified: boolean; rules: Box[] },
): boolean {
  const gap = (piece.x - rightOf(before)) / piece.size;
  const lead = before.text.trim();
  if (/^[☐☒☑]$/.test(lead) && gap < 2.5 && !/^[☐☒☑]/.test(piece.text)) return true;
  if ((piece.cell && before.cell) || isRuled(rules, rightOf(before), piece.x, piece)) return false;
  if (/^\p{Sc}$/u.test(lead)) return /^[-(\d—–]/.test(piece.text);

  if (count === 2 && MARKER.test(lead) && /\p{L}/u.test(piece.text)) return true;
  const edges = (one: Piece): number[] => [one.x, rightOf(one), one.x + one.width / 2];
  if (justified && gap < 6 && !near.some(({ x }) => Math.abs(x - piece.x) < 1)) return true;
  const linesUp = near.some((other) => edges(other).some((edge, at) => Math.abs(edge - (edges(piece)[at] ?? 0)) < 1.5));
  if (gap < 0) return piece.text.length < 6 || before.text.length < 6;
  return gap < 1.6 && !linesUp && count < 5 + 10 * Number(/^\p{Ll}/u.test(piece.text));
}

function joined(pieces: Piece[], rules: Box[], widest: number): Piece[] {
  const upright = rules.filter(({ top, bottom }) => bottom - top > 4);
  const result: Piece[] = [];
  for (const piece of pieces) {
    const before = result.at(-1);
    const size = Math.max(piece.size, before?.size ?? 0);
    const gap = before ? (piece.x - rightOf(before)) / size : 0;
    const level =
      before &&
      (!before.cell || !piece.cell || before.cell === piece.cell) &&
      Math.abs(piece.y - before.y) < (Math.abs(piece.size - before.size) > 0.1 * size ? 0.6 : 0.45) * size;
    if (
      before &&
      level &&
      gap < widest &&
      gap > -0.6 &&
      !(gap > 0.1 && isRuled(upright, rightOf(before), piece.x, piece))
    ) {
      result[result.length - 1] = join(before, piece, gap > 0.15);
    } else result.push(piece);
  }
  return result;
}

function join(before: Piece, piece: Piece, spaced: boolean): Piece {
  // A raised figure, such as a footnote's mark, must not become the last digit of the number before it.
  const raised = before.y - piece.y > 0.2 * before.size && /\d$/.test(before.text) && /^[-−]?\d/.test(piece.text);
  const larger = piece.size > before.size && before.text.length < 4 * piece.text.length ? piece : before;
  const hasLetters = ({ text }: Piece): boolean => /[\p{L}\p{N}]/u.test(text);
  return {
    ...before,
    text: before.text + (raised ? "^" : spaced ? " " : "") + piece.text,
    width: Math.max(before.width, rightOf(piece) - before.x),
    size: larger.size,
    y: larger.y,
    bold: [before, piece].every((one) => one.bold || !hasLetters(one)) && (before.bold || piece.bold),
    filled: before.filled && piece.filled,
    parts: partsOf(before, piece, spaced),
  };
}

function partsOf(before: Piece, piece: Piece, spaced: boolean): Piece[] | undefined {
  const [own, next] = [before.parts ?? [before], piece.parts ?? [piece]];
  const [last, first] = [own.at(-1), next[0]];
  if (!last || !first || before.text.length > 80) return undefined;
  if (spaced && !before.text.endsWith(" ")) return [...own, ...next];
  if (!before.parts && !piece.parts) return undefined;
  return [...own.slice(0, -1), join(last, first, spaced), ...next.slice(1)];
}

function withoutLeaders(run: Run): Run[] {
  if (!/[._·…]{4}/.test(run.text)) return [run];
  const step = run.width / run.text.length;
  return [...run.text.matchAll(/[._·…]{4,}|(?:(?![._·…]{4}).)+/g)].flatMap(({ 0: text, index }) =>
    LEADER.test(text) ? [] : [{ ...run, text, x: run.x + index * step, width: text.length * step }],
  );
}

function tidy(text: string): string {
  const plain = text
    .replace(/(?: \.){4,} ?/g, " ")
    .replace(/\s+/g, " ")
    .replace(/[\uf0a7\uf0b7]/g, "•")
    .trim()
    .replace(LIGATURE, (ligature) => ligature.normalize("NFKC"));
  return inReadingOrder(plain).normalize("NFC");
}

/** Hebrew and Arabic are drawn from the left. Numbers and Latin words among them already read rightly. */
function inReadingOrder(text: string): string {
  const count = text.match(RIGHT_TO_LEFT)?.length ?? 0;
  if (count === 0) return text;
  const reversed = (part: string): string => [...part].reverse().join("");
  const turn = (part: string): string =>
    reversed(part).replace(
      /[\p{sc=Latin}\p{N}](?:[.,:/@-]?[\p{sc=Latin}\p{N}]|(?<=\p{L}) (?=\p{sc=Latin}))*/gu,
      reversed,
    );
  if (count > (text.match(/\p{L}/gu)?.length ?? 0) / 2) return turn(text);
  return text.replace(/[\p{sc=Hebrew}\p{sc=Arabic}](?:[^\p{sc=Latin}]*[\p{sc=Hebrew}\p{sc=Arabic}])?/gu, turn);
}

import { isFigure } from "./cell-kinds.js";
import { type Box, median } from "./pdf-geometry.js";
import { type Piece, rightOf, rowsOf } from "./pdf-lines.js";

const DEEPEST = 12;
/** In font sizes: the least width of a column of prose, and the step that parts what is above from what is below. */
const [PROSE_WIDTH, BREAK] = [10, 3.2];

/** A page's stretches of text in reading order: what stands above columns, each column, and what stands below. */
export function regionsOf(pieces: Piece[], rules: Box[], depth = 0): Piece[][] {
  const rows = rowsOf(pieces);
  const found = (depth < DEEPEST ? gutters(pieces) : []).flatMap((gutter) =>
    columnsAt(gutter, rows, rules).map((beside) => ({ gutter, beside })),
  );
  const [longest] = found.sort((a, b) => b.beside.length - a.beside.length);
  if (!longest) return pieces.length > 0 ? [pieces] : [];
  const { gutter, beside } = longest;
  const start = rows.indexOf(beside[0] ?? []);
  const parts = [rows.slice(0, start), ...sides(beside, gutter), rows.slice(start + beside.length)];
  return parts.flatMap((part) => regionsOf(part.flat(), rules, depth + 1));
}

/** The stretches of rows that this gutter parts into two columns. */
function columnsAt(gutter: number, rows: Piece[][], rules: Box[]): Piece[][][] {
  const isTagged = ({ cell }: Piece, row: Piece[]): boolean =>
    Boolean(cell && row.some((other) => other.x > gutter && other.cell?.row === cell.row));
  const crosses = (row: Piece[]): boolean =>
    row.some((piece) => piece.x < gutter && (rightOf(piece) > gutter || isTagged(piece, row)));
  const onRight = (row: Piece[]): boolean => row.some(({ x }) => x > gutter);
  const core = (band: Piece[][]): Piece[][] => band.slice(band.findIndex(onRight), band.findLastIndex(onRight) + 1);
  const inColumns = (band: Piece[][]): boolean => areColumns(...sides(core(band), gutter));
  return stretches(rows, (row, above) => crosses(row) || crosses(above)).flatMap((clear) => {
    const bands = stretches(clear, (row, above) => stepTo(row, above) > BREAK);
    const beside = core(
      bands.slice(Math.max(bands.findIndex(inColumns), 0), bands.findLastIndex(inColumns) + 1).flat(),
    );
    if (beside.length === 0 || isTable(beside[0]?.[0]?.cell ? beside : core(clear), gutter, rules)) return [];
    // The left column may be the longer. Its rest was drawn before the right one, or else follows with no break.
    const [left, right] = sides(beside, gutter);
    const inTurn = drawnInTurn(left, right);
    for (const row of clear.slice(clear.indexOf(beside.at(-1) ?? []) + 1)) {
      if (onRight(row) || !(inTurn ? drawnInTurn([row], right) : stepTo(row, beside.at(-1) ?? []) < BREAK)) break;
      beside.push(row);
    }
    return [beside];
  });
}

function stepTo([piece]: Piece[], [above]: Piece[]): number {
  return piece && above ? (piece.y - above.y) / piece.size : 0;
}

/** Just left of each place at which several pieces begin. */
function gutters(pieces: Piece[]): number[] {
  const sorted = pieces.toSorted((a, b) => a.x - b.x);
  const found: number[] = [];
  sorted.forEach(({ x, size }, index) => {
    const shared = (sorted[index + 1]?.x ?? Infinity) - x < 1;
    if (shared && x - (sorted[0]?.x ?? 0) > 6 * size && x - (found.at(-1) ?? -Infinity) > size)
      found.push(x - 0.45 * size);
  });
  return found;
}

function stretches(rows: Piece[][], parts: (row: Piece[], above: Piece[]) => boolean): Piece[][][] {
  const found: Piece[][][] = [];
  rows.forEach((row, index) => {
    const above = rows[index - 1];
    if (!above || parts(row, above)) found.push([row]);
    else found.at(-1)?.push(row);
  });
  return found;
}

function sides(rows: Piece[][], gutter: number): [Piece[][], Piece[][]] {
  const side = (left: boolean): Piece[][] => rowsOf(rows.flat().filter(({ x }) => x < gutter === left));
  return [side(true), side(false)];
}

/** Cells of long text are told from columns by the rules across them, or by beginning afresh at the same heights. */
function isTable(rows: Piece[][], gutter: number, rules: Box[]): boolean {
  const [from = 0, to = 0] = [rows[0]?.[0]?.y, rows.at(-1)?.[0]?.y];
  const across = rules.filter(
    ({ left, right, top }) => left <= gutter + 3 && right >= gutter - 3 && right - left > 20 && top > from && top < to,
  );
  const [left, right] = sides(rows, gutter);
  if (rows.flat().every(({ cell }) => cell)) return false;
  const between = (y: number): boolean =>
    [left, right].every((side) => side.some(([one]) => one && one.y < y) && side.some(([one]) => one && one.y > y));
  if (new Set(across.filter(({ top }) => between(top)).map(({ top }) => Math.round(top / 4))).size >= 2) return true;
  const [own, other] = [freshStarts(left), freshStarts(right)];
  const shared = own.filter((y) => other.some((at) => Math.abs(at - y) < 2)).length;
  const headed = rows[0]?.every(({ bold }) => bold) && rows[0].length > 1;
  return shared >= (headed ? 1 : 2) && shared >= 0.7 * Math.max(own.length, other.length) && !drawnInTurn(left, right);
}

function freshStarts(rows: Piece[][]): number[] {
  const heights = rows.flatMap(([first]) => first?.y ?? []);
  const steps = heights.slice(1).map((y, index) => y - (heights[index] ?? 0));
  const usual = Math.min(median(steps) ?? 0, 1.4 * (rows[0]?.[0]?.size ?? 0));
  return heights.slice(1).filter((_, index) => (steps[index] ?? 0) > 1.2 * usual);
}

function areColumns(left: Piece[][], right: Piece[][]): boolean {
  if (left.length < 2 || right.length < 2) return false;
  if ([left, right].every((side) => side.flat().every(({ cell }) => cell))) return true;
  const firsts = right.flatMap(([first]) => first ?? []);
  if (firsts.filter(({ text, filled }) => filled || isFigure(text.trim())).length > firsts.length / 2) return false;
  const level = firsts.filter(({ y }) => left.some(([one]) => one && Math.abs(one.y - y) < 0.3 * one.size)).length;
  const [prose, lists] = [[left, right].map(isProse), [left, right].map(isList)];
  if (prose.every(Boolean) || lists.every(Boolean)) return true;
  const sentences = [left, right].every(
    (side) => side.filter((row) => /\S+ \S+ \S+[.!?。] ?$/.test(row.at(-1)?.text ?? "")).length >= side.length / 2,
  );
  return drawnInTurn(left, right) && (prose.some(Boolean) || sentences || level < firsts.length / 2);
}

function drawnInTurn(left: Piece[][], right: Piece[][]): boolean {
  const [own = [], other = []] = [left, right].map((side) => side.flat().map(({ order }) => order));
  const start = other.reduce((least, order) => Math.min(least, order), Infinity);
  return own.every((order) => order < start);
}

/** Prose fills its lines and runs on from one to the next, while the cells of a table start afresh. */
function isProse(rows: Piece[][]): boolean {
  const lines = rows.flatMap((row) => row.find(({ text }) => text.trim().length > 4) ?? []);
  const wide = lines.filter(({ width, size }) => width > PROSE_WIDTH * size);
  const runOn = lines.filter(
    (line, index) => /^[\p{Ll}\p{Lo}]/u.test(line.text) && wide.includes(lines[index - 1] ?? line),
  );
  return wide.length >= Math.max(2, 0.5 * rows.length) && runOn.length >= Math.max(1, 0.15 * rows.length);
}

function isList(rows: Piece[][]): boolean {
  return rows.filter(([first]) => /^[•◦▪●■]/.test(first?.text ?? "")).length >= Math.max(2, rows.length / 2);
}

import { isFigure } from "./cell-kinds.js";
import type { Box } from "./pdf-geometry.js";
import { isRuled, type Line, lineOf, type Piece, rightOf } from "./pdf-lines.js";

/** A line with its page, since a table may run over several. */
export interface PlacedLine extends Line {
  page: number;
  rules: Box[];
}

export interface Stretch {
  lines: PlacedLine[];
  tabular: boolean;
}

/** Where a column of a table lies across the page. */
export interface Column {
  x: number;
  width: number;
}

/** In font sizes, from baseline to baseline. */
const WIDEST_STEP = 4.5;
const MOST_LONE_LINES = 25;

/** Parts the lines of one column of a page into prose and tables. */
export function stretchesOf(all: PlacedLine[]): Stretch[] {
  const lines = withLabelsOverFields(all);
  const stretches: Stretch[] = [];
  let done = 0;
  for (let at = 0; at < lines.length; at++) {
    if (!isRow(lines[at])) continue;
    let start = at;
    while (start > done && isOverRow(lines[start - 1], lines[start], lines[at])) start--;
    at = endOfTable(lines, at);
    stretches.push(
      { lines: lines.slice(done, start), tabular: false },
      { lines: lines.slice(start, at + 1), tabular: true },
    );
    done = at + 1;
  }
  return [...stretches, { lines: lines.slice(done), tabular: false }].filter((stretch) => stretch.lines.length > 0);
}

/** Formulas and justified lines have gaps too, but narrow ones, with a sentence that runs through them. */
export function isTable(lines: PlacedLine[]): boolean {
  const isProse = ({ pieces, size, rules, width }: PlacedLine): boolean =>
    pieces.slice(1).every((piece, at) => {
      const end = rightOf(pieces[at] ?? piece);
      return piece.x - end < 2 * size && !isRuled(rules, end, piece.x, piece);
    }) &&
    width > 15 * size &&
    /^\p{Ll}+ \p{Ll}/u.test(pieces[0]?.text ?? "");
  const rows = lines.filter(isRow);
  return rows.length > 1 && rows.filter(isProse).length < rows.length / 2 && columnsOf(rows.slice(0, 50)).length > 1;
}

/** The table that the file's tags put a line in. */
export function tableOf(line: Line | undefined): object | undefined {
  return line?.pieces.find(({ cell }) => cell)?.cell?.table;
}

export function isRow(line: Line | undefined): boolean {
  return line !== undefined && line.pieces.length > 1;
}

/** The columns that some rows make. The fullest go first, so that a cell which spans two does not make them one. */
export function columnsOf(rows: Line[]): Column[] {
  const counts = new Map<Column, number>();
  for (const { pieces } of rows.toSorted((a, b) => b.pieces.length - a.pieces.length)) {
    for (const [column, count] of counts) {
      if (count === 1 && pieces.filter((piece) => overlap(column, piece)).length > 1) counts.delete(column);
    }
    const columns = [...counts.keys()];
    for (const piece of pieces) {
      const [only, second] = columns.filter((column) => overlap(column, piece));
      if (!only) counts.set({ x: piece.x, width: piece.width }, 1);
      else if (!second && !pieces.some((other) => other !== piece && overlap(only, other))) {
        const x = Math.min(only.x, piece.x);
        Object.assign(only, { x, width: Math.max(rightOf(only), rightOf(piece)) - x });
        counts.set(only, (counts.get(only) ?? 0) + 1);
      }
    }
  }
  return [...counts.keys()].sort((a, b) => a.x - b.x);
}

export function overlap(one: Column, other: Column): boolean {
  return one.x < rightOf(other) - 0.5 && other.x < rightOf(one) - 0.5;
}

/** The lines with which a table goes on at the top of the next page, without its header; undefined for another table. */
export function continuation(table: PlacedLine[], next: PlacedLine[]): PlacedLine[] | undefined {
  const head = new Set(table.slice(0, 5).map(({ text }) => text));
  const from = next.findIndex(({ text }) => !head.has(text));
  const rest = next.slice(from);
  if (from < 0) return [];
  const rows = rest.filter(isRow).slice(0, 10);
  if (from === 0 && (rest.length < 1 || (isHeaderRow(rows[0]) && !table.at(-1)?.bold))) return undefined;
  const columns = columnsOf([...table.slice(0, 40), ...table.slice(-40)].filter((line) => isRow(line) && !line.bold));
  if (columns.length === 0) return rest;
  return rows.every((row) => fits(row, columns, from > 0 ? 0.5 : 0.75)) ? rest : undefined;
}

function endOfTable(lines: PlacedLine[], start: number): number {
  const rows = lines.slice(start, start + 1);
  let end = start;
  let usualStep = Infinity;
  for (let at = start + 1; at - end <= MOST_LONE_LINES; at++) {
    const [line, above, last] = [lines[at], lines[at - 1], rows.at(-1)];
    if (!line || !above || !last) break;
    if (tableOf(last) || tableOf(line)) {
      // Tables that stand side by side share their lines.
      if (!line.pieces.some(({ cell }) => cell && last.pieces.some((other) => other.cell?.table === cell.table))) break;
      // Excel tags a whole sheet as one table, however many it holds.
      const isOther = isRow(line) && isHeaderRow(line) && rows.length > 1 && !last.bold;
      if (isOther && (line.pieces.length !== rows[0]?.pieces.length || !isRow(above))) break;
      if (isRow(line)) rows.push(line);
      if (isRow(line) || line.x > last.x + line.size) end = at;
      continue;
    }
    const step = (line.y - above.y) / line.size;
    const boxed = isBoxed(line) && isBoxed(above) && sharesRule(line, above);
    if ((step > WIDEST_STEP && !boxed) || line.size > 1.25 * last.size) break;
    if (last.size > 1.25 * line.size && rows.length === 1 && /^[\d.]+$/.test(last.pieces[0]?.text ?? "")) break;
    const columns = columnsOf([...rows.slice(0, 4), ...rows.slice(4).slice(-8)]);
    if (isRow(line)) {
      const apart = end < at - 1 || step > 1.4 * usualStep;
      if (apart && (isHeaderRow(line) ? !rows.every(({ bold }) => bold) : rows.length > 1 && !fits(line, columns, 0.5)))
        break;
      if (rows.length === 1 && !boxed && !last.bold && !fits(last, columnsOf([line]), 0) && isWordy(last)) break;
      if (end < at - 2 && rows.length === 1 && !boxed && !fits(line, columns, 0.5)) break;
      usualStep = Math.max(step, 1.2);
      rows.push(line);
      end = at;
      continue;
    }
    const inFirst = line.x < (columns[1]?.x ?? 0) - line.size && line.x < rightOf(columns[0] ?? line);
    const isLabel = isBoxed(line) || (line.text.length < 40 && !/[.:]$/.test(line.text) && step < 2.5);
    if (inFirst && !boxed && !isLabel && columns.filter((column) => overlap(column, line)).length > 1) break;
    const wraps =
      step < 1.6 &&
      (inFirst
        ? /^\p{Ll}/u.test(line.text)
        : fits(line, columns, 1) || columns.some(({ x }) => Math.abs(x - line.x) < 2));
    if (end === at - 1 && (step < 0.9 || wraps || boxed)) end = at;
  }
  return end;
}

/** Too long for the names of columns, unless something marks it as a header. */
export function isWordy({ pieces }: Line): boolean {
  return pieces.some(({ text }) => text.length > 45 || /[,;{]$/.test(text));
}

function isHeaderRow(line: Line | undefined): boolean {
  return Boolean(line?.bold && !line.pieces.some(({ text }) => isFigure(text) && !/^\d{4}$/.test(text)));
}

/** No piece spans two columns or shares one, and this share of them stand in a column. */
function fits({ pieces }: Line, columns: Column[], share: number): boolean {
  const places = pieces.map((piece) => columns.filter((column) => overlap(column, piece)));
  const taken = places.flat();
  return (
    places.every(({ length }) => length < 2) &&
    new Set(taken).size === taken.length &&
    taken.length >= share * pieces.length
  );
}

/** The first line of a cell that wraps, or the name of a group of columns in a box of its own. */
function isOverRow(line: PlacedLine | undefined, below: PlacedLine | undefined, row: PlacedLine | undefined): boolean {
  if (tableOf(line) !== tableOf(row)) return false;
  if (!line || !below || !row || line.size > 1.15 * row.size) return false;
  const step = (below.y - line.y) / line.size;
  const under = row.pieces.filter((piece) => overlap(piece, line));
  if (step < 0.9) return true;
  if (under.includes(row.pieces[0] as Piece) || line.bold !== row.bold) return false;
  return (step < 1.4 && under.length === 1) || (step < 2.5 && isRuled(line.rules, row.x + 1, line.x, line));
}

function isBoxed(line: PlacedLine): boolean {
  return isRuled(line.rules, -Infinity, line.x, line) && isRuled(line.rules, rightOf(line), Infinity, line);
}

/** An upright rule inside the table runs past both lines, which a frame around the whole page does not do. */
function sharesRule(line: PlacedLine, above: PlacedLine): boolean {
  const places = (one: PlacedLine): number[] =>
    one.rules
      .filter(({ top, bottom }) => top < one.y - 3 && bottom > one.y - 1 && bottom - top > 4)
      .map(({ left }) => Math.round(left / 3));
  const [own, other] = [new Set(places(line)), new Set(places(above))];
  return [...own].filter((x) => other.has(x)).length > 2;
}

/** A form may print its labels over its fields. Read as a table, the first labels would name all that follows. */
function withLabelsOverFields(lines: PlacedLine[]): PlacedLine[] {
  const isFilled = (line: Line | undefined): boolean => Boolean(line?.pieces.every(({ filled }) => filled));
  const isLabels = (index: number): boolean => {
    const [line, next] = [lines[index], lines[index + 1]];
    if (!line || !next || line.pieces.some(({ filled }) => filled) || !isFilled(next) || isFilled(lines[index + 2]))
      return false;
    return (
      next.y - line.y < 3.5 * line.size &&
      next.pieces.every((value) => line.pieces.some((label) => Math.abs(label.x - value.x) < 2 * label.size))
    );
  };
  return lines.flatMap((line, index) => {
    if (isLabels(index - 1)) return [];
    if (!isLabels(index)) return [line];
    return line.pieces.map((label) => {
      const value = lines[index + 1]?.pieces.find(({ x }) => Math.abs(label.x - x) < 2 * label.size);
      const text = value ? `${label.text.replace(/:$/, "")}: ${value.text}` : label.text;
      return { ...line, ...lineOf([{ ...label, text, bold: false }]), filled: true };
    });
  });
}

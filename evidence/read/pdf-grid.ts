import { isFigure, isUnit, kindOf } from "./cell-kinds.js";
import { groupsOver } from "./column-groups.js";
import { type Cell, cell, type TableRow, texts } from "./grid.js";
import { median } from "./pdf-geometry.js";
import { cutToColumns, isRuled, type Piece, rightOf } from "./pdf-lines.js";
import { type CellLine, isRuledUnder, recordsOf } from "./pdf-records.js";
import { type Column, columnsOf, isRow, isWordy, overlap, type PlacedLine, tableOf } from "./pdf-tables.js";

export type PagedRow = TableRow & { page: number };
export type Join = (text: string, next: string) => string;

const MOST_HEADER_LINES = 6;

/** Puts a table's text into rows and columns by where it stands, so that an empty cell stays empty. */
export function gridOf(lines: PlacedLine[], join: Join): PagedRow[] {
  const count = countHeaderLines(lines);
  const columns = columnsOf(lines.slice(lines.slice(count).some(isRow) ? count : 0).filter(isRow));
  const cut = lines.map((line, index) =>
    isRow(line) && index >= count - 1 ? cutToColumns(line, columns, index >= count) : line,
  );
  const [head, body] = [cut.slice(0, count), cut.slice(count)];
  const spans = placeNames(head, columns);
  const apart = gapBetweenTables(columns, lines);
  if (apart) columns.push(apart);
  columns.sort((a, b) => a.x - b.x);
  const records = recordsOf(
    body.map((line) => ({ line, cells: placeValues(line, columns) })),
    columns,
  );
  const marked = count > 1 || isSetApart(head, body);
  const rows = headerRows(head, columns, spans, marked, join).map(
    (row): PagedRow => ({ ...row, page: lines[0]?.page ?? 1 }),
  );
  if (lines[0] && count === 0 && isWordy(lines[0]))
    rows.push({ number: 0, declared: true, cells: [], page: lines[0].page });
  const steps = records.map((record, index) => stepBetween(records[index - 1]?.at(-1), record[0]));
  const usual = median(steps.filter(Boolean)) ?? 0;
  records.forEach((record, index) => {
    const cells = columns.map((_, at) => {
      const pieces = record.flatMap((one) => one.cells[at] ?? []);
      return cell(
        pieces.flatMap(({ text }) => text.split("\n")).reduce((text, next) => (text ? join(text, next) : next), ""),
        pieces.every(({ bold }) => bold),
      );
    });
    const number = (rows.at(-1)?.number ?? 0) + ((steps[index] ?? 0) > 1.6 * usual ? 2 : 1);
    rows.push({ number, cells, page: record[0]?.line.page ?? 1 });
  });
  return rows;
}

function stepBetween(above: CellLine | undefined, below: CellLine | undefined): number {
  return above && below && above.line.page === below.line.page && !tableOf(below.line)
    ? below.line.y - above.line.y
    : 0;
}

/** The first line may be a header. Those after it belong to it if they are bold, or stand between it and the figures. */
function countHeaderLines(lines: PlacedLine[]): number {
  const left = lines.reduce((least, { x }) => Math.min(least, x), Infinity);
  const stubEnd =
    median(
      lines.filter((line) => isRow(line) && line.x < left + 2 * line.size).map(({ pieces }) => pieces[1]?.x ?? 0),
    ) ?? 0;
  const hasStub = (line: PlacedLine): boolean => line.x < stubEnd - 2 * line.size;
  const hasValues = ({ pieces }: PlacedLine): boolean =>
    pieces.some(({ text }) => isFigure(text) && kindOf(text) !== "year");
  const figuresAt = lines.findIndex(hasValues);
  const allBold = lines.every(({ bold }) => bold);
  if (lines[0] && (hasValues(lines[0]) || isWordy(lines[0])) && !lines[0].bold) return 0;
  const count = lines.slice(0, MOST_HEADER_LINES + 1).findIndex((line, index) => {
    const above = lines[index - 1];
    if (!above) return false;
    if (hasValues(line) || index === lines.length - 1) return true;
    const isLabel = !isRow(line) && hasStub(line);
    if (isLabel && (tableOf(line) || line.y - above.y > 1.35 * line.size || isRuledUnder(above, line))) return true;
    if (line.bold && above.bold && !allBold) return false;
    if (line.pieces.every(({ text }) => isUnit(text))) return true;
    const overFigures = figuresAt > index && figuresAt <= MOST_HEADER_LINES;
    const isTitle =
      index === 1 && above.pieces.length === 2 && line.pieces.length > 2 && (line.bold || figuresAt === 2);
    return !(isTitle || (overFigures && (hasStub(line) ? !lines.slice(0, index).some(hasStub) : !above.bold)));
  });
  return Math.max(count, 1);
}

function isSetApart([top]: PlacedLine[], [first, second]: PlacedLine[]): boolean {
  if (!top || !first) return false;
  if (top.bold) return !first.bold || !isRow(first);
  return second !== undefined && isRow(second) && isRuledUnder(top, first) && !isRuledUnder(first, second);
}

/** The columns under each piece of the header. A name over no values gets a column of its own. */
function placeNames(head: PlacedLine[], columns: Column[]): Map<Piece, Column[]> {
  const spans = new Map<Piece, Column[]>();
  for (const line of head.toReversed()) {
    const named = new Set([...spans.values()].flat());
    for (const piece of line.pieces) {
      const box = boxAround(piece, line);
      const under = columns.filter((column) =>
        box ? overlap(box, { x: column.x + column.width / 2 - 1, width: 2 }) : overlap(piece, column),
      );
      // A name may be centred over values that keep to one side.
      const free = (column: Column | undefined): column is Column =>
        column !== undefined &&
        !line.pieces.some((other) => overlap(other, column)) &&
        !line.pieces.some((other) => spans.get(other)?.includes(column)) &&
        !isRuled(line.rules, Math.min(rightOf(column), rightOf(piece)), Math.max(column.x, piece.x), piece);
      const sorted = columns.toSorted((a, b) => a.x - b.x);
      const distance = (column: Column): number => Math.max(column.x - rightOf(piece), piece.x - rightOf(column));
      const beside = [sorted.findLast(({ x }) => x < piece.x), sorted.find(({ x }) => x > piece.x)]
        .filter(free)
        .sort((a, b) => distance(a) - distance(b));
      const isGroup = beside.length === 2 && beside.every((column) => named.has(column));
      const span = under.length > 0 ? under : beside.slice(0, isGroup ? 2 : 1);
      const own = { x: piece.x, width: piece.width };
      if (span.length === 0) columns.push(own);
      spans.set(piece, span.length > 0 ? span : [own]);
    }
  }
  return spans;
}

/** The cell that rules make around a piece, if it is alone in it. */
function boxAround(piece: Piece, line: PlacedLine): Column | undefined {
  const places = line.rules.filter((rule) => isRuled([rule], -Infinity, Infinity, piece)).map(({ left }) => left);
  const x = Math.max(...places.filter((place) => place < piece.x + 1));
  const box = { x, width: Math.min(...places.filter((place) => place > rightOf(piece) - 1)) - x };
  return Number.isFinite(box.width) && line.pieces.every((other) => other === piece || !overlap(box, other))
    ? box
    : undefined;
}

/** One row of names, made of all the header's lines, under any line that is a title of the whole table. */
function headerRows(
  head: PlacedLine[],
  columns: Column[],
  spans: Map<Piece, Column[]>,
  marked: boolean,
  join: Join,
): TableRow[] {
  const rows = head.map((line, index): TableRow => {
    const cells: (Cell | undefined)[] = columns.map(() => undefined);
    for (const piece of line.pieces) {
      const made = { text: piece.text.split("\n").reduce(join), header: marked || piece.bold };
      for (const at of (spans.get(piece) ?? []).map((column) => columns.indexOf(column))) {
        cells[at] = cells[at] ? { ...made, text: `${cells[at].text} ${made.text}` } : made;
      }
    }
    return { number: index + 1, cells };
  });
  const [top, second] = rows;
  const lowest = rows.at(-1);
  if (!top || !second || !lowest) return rows;
  const isTitle =
    top.cells[0] && texts(top).length === 2 && top.cells.filter(Boolean).length === 2 && texts(second).length > 2;
  const again = new Set(texts(lowest)).size < texts(lowest).length;
  const lines = rows.slice(isTitle ? 1 : 0).map((row, index) => {
    if (!again || row === lowest || texts(row).length >= texts(lowest).length) return row;
    const ruled = head[index]?.pieces.every((piece) => boxAround(piece, head[index] as PlacedLine));
    const starts = { ...row, cells: row.cells.map((found, at) => (found === row.cells[at - 1] ? undefined : found)) };
    return ruled ? row : (groupsOver(starts, lowest) ?? row);
  });
  const names = columns.map((_, at) =>
    cell(
      lines.flatMap(({ cells }) => cells[at]?.text ?? []).reduce((text, next) => (text ? join(text, next) : next), ""),
      true,
    ),
  );
  return [...(isTitle ? [top] : []), { number: isTitle ? 2 : 1, cells: names }];
}

function placeValues({ pieces }: PlacedLine, columns: Column[]): (Piece | undefined)[] {
  const cells: (Piece | undefined)[] = [];
  for (const piece of pieces) {
    const distances = columns.map((column) => Math.max(column.x - rightOf(piece), piece.x - rightOf(column)));
    const first = columns.findIndex((column) => overlap(column, piece));
    // Text that is too long for its cell runs on to the right, and a figure to the left.
    const at = first < 0 || isFigure(piece.text) ? distances.indexOf(Math.min(...distances)) : first;
    const before = cells[at];
    cells[at] = before ? { ...before, text: `${before.text} ${piece.text}`, width: rightOf(piece) - before.x } : piece;
  }
  return cells;
}

/** An empty column where two tables may stand side by side: their rules break off, or the room is by far the widest. */
function gapBetweenTables(columns: Column[], [first, second]: PlacedLine[]): Column | undefined {
  const sorted = columns.toSorted((a, b) => a.x - b.x);
  const gaps = sorted
    .slice(1)
    .map((column, at) => ({ x: rightOf(sorted[at] ?? column), width: column.x - rightOf(sorted[at] ?? column) }));
  const level =
    first?.rules.filter(({ top, left, right }) => right - left > 10 && top > first.y && top < (second?.y ?? 0)) ?? [];
  const isCovered = (x: number): boolean => level.some(({ left, right }) => left <= x && right >= x);
  const found = gaps.slice(1, -1).find((gap) => {
    if (level.length === 0) return gaps.every((other) => other === gap || gap.width > 1.8 * other.width);
    const breaks = (one: Column): boolean =>
      [0.1, 0.3, 0.5, 0.7, 0.9].some((share) => !isCovered(one.x + share * one.width));
    return breaks(gap) && gaps.filter(breaks).length === 1;
  });
  return found && { x: found.x + found.width / 2, width: 0 };
}

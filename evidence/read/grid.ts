import { oneLine } from "./blocks.js";

/** A merged cell is one object that stands in each place it covers. */
export interface Cell {
  text: string;
  /** The file marks it as a heading. */
  header?: boolean;
}

export interface TableRow {
  /** As the person who opens the file would count it. A jump means that empty rows were left out. */
  number: number;
  /** How many of the rows above it were left out though they are not empty. */
  skipped?: number;
  /** The format allows no doubt that this row, and no other, is the header. */
  declared?: boolean;
  cells: (Cell | undefined)[];
}

export function cell(text: string, header = false): Cell | undefined {
  const line = oneLine(text);
  return line ? { text: line, header } : undefined;
}

/** A row's values, with a merged one once. */
export function texts(entry: Pick<TableRow, "cells"> | undefined): string[] {
  return [...new Set(entry?.cells)].flatMap((found) => (found ? [found.text] : []));
}

export function hasMerge({ cells }: TableRow): boolean {
  return cells.some((found, column) => found && found === cells[column + 1]);
}

export function isMarked({ cells }: TableRow): boolean {
  return cells.every((found) => !found || found.header);
}

export function firstColumn({ cells }: TableRow): number {
  return cells.findIndex(Boolean);
}

export function filledColumns(rows: TableRow[]): number[] {
  const filled = new Set<number>();
  for (const { cells } of rows) cells.forEach((found, column) => void (found && filled.add(column)));
  return [...filled].sort((a, b) => a - b);
}

export function columnTexts(rows: TableRow[], column: number): string[] {
  return rows.flatMap(({ cells }) => cells[column]?.text ?? []);
}

/** Paged exports print the header again on each page. */
export function repeats(entry: TableRow, header: TableRow): boolean {
  const same = (found: Cell | undefined, column: number): boolean => found?.text === header.cells[column]?.text;
  return entry.cells.every(same) && texts(entry).length === texts(header).length && texts(header).length > 1;
}

/** Tells whether empty rows stand before a row. Where all rows are set apart alike, only a wider gap counts. */
export function gapsOf(rows: TableRow[]): (index: number) => number {
  const place = (index: number): number => (rows[index]?.number ?? Number.NaN) - (rows[index]?.skipped ?? 0);
  const step = (index: number): number => place(index) - place(index - 1) || 0;
  const usual = rows.reduce((least, _, index) => (index > 0 ? Math.min(least, step(index)) : least), Infinity);
  return (index) => Math.max(step(index) - usual, 0);
}

/** The row as keys and values, if it alternates between them and marks each key or ends it with a colon. */
export function keyedValues(entry: TableRow): [string, string][] | undefined {
  const cells = [...new Set(entry.cells)].filter((found) => found !== undefined);
  const isKey = (found: Cell): boolean => (found.header && !isMarked(entry)) || /[:：]$/.test(found.text);
  if (cells.length < 2 || cells.length % 2 || cells.some((found, index) => isKey(found) === (index % 2 === 1))) {
    return undefined;
  }
  return cells.flatMap((found, index) => (index % 2 ? [] : [[asName(found.text), cells[index + 1]?.text ?? ""]]));
}

export function asName(text: string): string {
  return text.replace(/ ?[:：]$/, "");
}

import { type Block, oneLine, paragraph, row } from "./blocks.js";

/** A merged cell is one object that stands in each place it covers. */
export interface Cell {
  text: string;
  /** The file marks it as a heading. */
  header?: boolean;
}

export interface TableRow {
  /** As the person who opens the file would count it. A jump means that empty rows were left out. */
  number: number;
  cells: (Cell | undefined)[];
}

const LONGEST_NAME = 200;
const MOST_TITLE_ROWS = 10;
const NUMBER = /^[-+(]?\p{Sc}? ?\d[\d.,' ]*[%\p{Sc})]?$/u;
const YEAR = /^(?:19|20)\d\d$/;

export function cell(text: string, header = false): Cell | undefined {
  const line = oneLine(text);
  return line ? { text: line, header } : undefined;
}

/** Writes each row on a line of its own, with every value after its column's name. */
export function tableBlocks(grid: TableRow[]): Block[] {
  return splitTables(grid.filter(({ cells }) => cells.some(Boolean))).flatMap((rows) => {
    const titles = countTitleRows(rows);
    const headers = rows.slice(titles, titles + countHeaderRows(rows.slice(titles)));
    const names = columnNames(headers);
    const body = rows.slice(titles + headers.length).filter((entry) => !repeats(entry, headers[0]));
    return [
      ...rows.slice(0, titles).map((title) => paragraph(texts(title).join(" "))),
      ...(body.length > 0 ? body.map((entry) => bodyRow(entry, names)) : headers.map((entry) => bodyRow(entry, []))),
      { kind: "prose", text: "\n" } satisfies Block,
    ];
  });
}

/** A sheet may hold several tables: after a gap, a row of words stands over columns that hold numbers. */
function splitTables(rows: TableRow[]): TableRow[][] {
  const starts = [0];
  rows.forEach((above, index) => {
    if (index < (starts.at(-1) ?? 0) + 1 || !gapAfter(rows, index) || gapAfter(rows, index - 1)) return;
    const at = index + (texts(rows[index + 1]).length === 1 ? 2 : 1);
    const [header, below] = [rows[at], rows[at + 1]];
    if (!header || !below || gapAfter(rows, at) || !texts(above).some(isNumber)) return;
    const names = texts(header);
    const worded = names.length > 1 && names.every((name) => /\p{L}/u.test(name) && !/^(?:n\/?a|tb[cd])$/i.test(name));
    const numeric = below.cells.flatMap((value, column) => (value && isNumber(value.text) ? [column] : []));
    if (worded && numeric.length > 0 && numeric.every((column) => header.cells[column])) starts.push(index + 1);
  });
  return starts.map((start, index) => rows.slice(start, starts[index + 1]));
}

/** Titles and notes above the header fill fewer columns than the table does. */
function countTitleRows(rows: TableRow[]): number {
  const sample = rows.slice(0, 50);
  const width = Math.max(...sample.map((entry) => texts(entry).length));
  const left = Math.min(...sample.map(({ cells }) => cells.findIndex(Boolean)));
  const first = rows.slice(0, MOST_TITLE_ROWS + 1).findIndex((entry, index) => {
    const filled = texts(entry).length;
    if (filled === width) return true;
    if (filled === 1 && entry.cells[left]) return false;
    if (hasMerge(entry) || isMarked(entry)) return true;
    return filled * 2 >= width && !(entry.cells[left] && gapAfter(rows, index));
  });
  return Math.max(first, 0);
}

function countHeaderRows(rows: TableRow[]): number {
  const [first, second] = rows;
  if (!first || !second || texts(first).some((name) => name.length > LONGEST_NAME)) return 0;
  if (!isMarked(first) && (isKeyAndValue(first) || (holdsValues(first) && !lacksCorner(first, second)))) return 0;
  // A name merged across columns is a group, and the row below it names the group's members.
  let count = 1;
  for (const next of rows.slice(1, Math.min(3, rows.length - 1))) {
    const above = rows[count - 1];
    if (!above || !hasMerge(above) || !(isMarked(next) || (!isMarked(first) && !holdsValues(next)))) break;
    count++;
  }
  return count;
}

function columnNames(headers: TableRow[]): string[] {
  const width = Math.max(0, ...headers.map(({ cells }) => cells.length));
  return Array.from({ length: width }, (_, column) =>
    texts({ cells: headers.map(({ cells }) => cells[column]) })
      .join(" ")
      .replace(/:$/, ""),
  );
}

function bodyRow(entry: TableRow, names: string[]): Block {
  const values = texts(entry);
  const [key = "", value = ""] = values;
  if (names.length === 0 && isKeyAndValue(entry)) return row(entry.number, [[key.replace(/:$/, ""), value]]);
  if (names.length === 0 || (values.length === 1 && hasMerge(entry))) {
    return row(entry.number, [["", values.join("; ")]]);
  }
  return row(
    entry.number,
    entry.cells.flatMap((found, column): [string, string][] => (found ? [[names[column] ?? "", found.text]] : [])),
  );
}

function texts(entry: Pick<TableRow, "cells"> | undefined): string[] {
  return [...new Set(entry?.cells)].flatMap((found) => (found ? [found.text] : []));
}

function repeats(entry: TableRow, header: TableRow | undefined): boolean {
  if (!header || header.cells.length < 2) return false;
  const same = (found: Cell | undefined, column: number): boolean => found?.text === header.cells[column]?.text;
  return (
    entry.cells.length === header.cells.length &&
    entry.cells.every(same) &&
    texts(entry).length === texts(header).length
  );
}

function gapAfter(rows: TableRow[], index: number): boolean {
  return (rows[index + 1]?.number ?? 0) > (rows[index]?.number ?? 0) + 1;
}

function hasMerge({ cells }: TableRow): boolean {
  return cells.some((found, column) => found && found === cells[column + 1]);
}

function isMarked({ cells }: TableRow): boolean {
  return cells.every((found) => !found || found.header);
}

function isKeyAndValue(entry: TableRow): boolean {
  const [key, value] = entry.cells;
  return texts(entry).length === 2 && Boolean(key && value && !value.header && (key.header || key.text.endsWith(":")));
}

/** A table of figures by row and column leaves its corner empty. */
function lacksCorner(first: TableRow, second: TableRow): boolean {
  return first.cells.findIndex(Boolean) > second.cells.findIndex(Boolean);
}

/** Years name columns; other numbers are values. */
function holdsValues(entry: TableRow): boolean {
  return texts(entry).some((text) => isNumber(text) && !YEAR.test(text));
}

function isNumber(text: string): boolean {
  return NUMBER.test(text);
}

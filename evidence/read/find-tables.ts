import { type Cell, hasMerge, isKeyAndValue, type TableRow, texts } from "./grid.js";

export interface Table {
  titles: TableRow[];
  headers: TableRow[];
  body: TableRow[];
}

const LONGEST_NAME = 200;
const MOST_TITLE_ROWS = 10;
const NUMBER = /^[-+(]?\p{Sc}? ?\d[\d.,' ]*[%\p{Sc})]?$/u;
const YEAR = /^(?:19|20)\d\d$/;
const UNIT = /^(?:\p{Sc}|%|[([].{1,12}[)\]]|°?\p{L}{1,4}(?:\/\p{L}{1,3})?)$/u;
const NO_VALUE = /^(?:n\/?a|tb[cd]|none|null|nan)$/i;

/** Tells titles, headers and values apart in a grid. Few files mark them, so this goes mostly by their shape. */
export function findTables(grid: TableRow[]): Table[] {
  return splitAtHeaders(grid.filter(({ cells }) => cells.some(Boolean))).map((all) => {
    const titles = all.slice(0, countTitleRows(all));
    const rows = withGroupsMerged(all.slice(titles.length));
    const headers = rows.slice(0, countHeaderRows(rows));
    const body = rows.slice(headers.length);
    const [first, second] = body;
    if (headers.length === 0 || !first || !second || !isUnitsRow(first, second)) return { titles, headers, body };
    const cells = first.cells.map((unit) => unit && { text: `(${unit.text.replace(/^[([]|[)\]]$/g, "")})` });
    return { titles, headers: [...headers, { ...first, cells }], body: body.slice(1) };
  });
}

/** A sheet may hold several tables: after a gap in unbroken rows of figures, a new header follows. */
function splitAtHeaders(rows: TableRow[]): TableRow[][] {
  const starts = [0];
  rows.forEach((above, index) => {
    if (index <= (starts.at(-1) ?? 0) || !gapAfter(rows, index) || gapAfter(rows, index - 1)) return;
    const at = index + (texts(rows[index + 1]).length === 1 ? 2 : 1);
    if (holdsValues(above) && !gapAfter(rows, at) && headsFigures(rows, at)) starts.push(index + 1);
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
    if (filled === width || (isMarked(entry) && !hasMerge(entry))) return true;
    if (filled === 1 && entry.cells[left]) return false;
    if (hasMerge(entry)) return true;
    const isNote = entry.cells.slice(left, left + filled).filter(Boolean).length === filled;
    if (isNote && (gapAfter(rows, index) || headsFigures(rows, index + 1))) return false;
    return filled * 2 >= width || headsFigures(rows, index + 1);
  });
  return Math.max(first, 0);
}

/** CSV cannot merge cells, so a group's name stands over its first column only. */
function withGroupsMerged(rows: TableRow[]): TableRow[] {
  const [groups, names] = rows;
  if (!groups || !names || isMarked(groups) || hasMerge(groups) || !headsFigures(rows, 1)) return rows;
  let group: Cell | undefined;
  const cells = Array.from({ length: Math.max(groups.cells.length, names.cells.length) }, (_, column) => {
    group = groups.cells[column] ?? group;
    return group;
  });
  return [{ ...groups, cells }, ...rows.slice(1)];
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

/** Words, with a word over each figure of the row below. */
function headsFigures(rows: TableRow[], index: number): boolean {
  const [header, below] = [rows[index], rows[index + 1]];
  if (!header || !below || !holdsValues(below)) return false;
  const names = texts(header);
  const worded = names.length > 1 && names.every((name) => /\p{L}/u.test(name) && !NO_VALUE.test(name));
  return worded && below.cells.every((value, column) => !value || !isNumber(value.text) || header.cells[column]);
}

function isUnitsRow({ cells }: TableRow, below: TableRow): boolean {
  return (
    cells.every(
      (unit, column) =>
        !unit || (UNIT.test(unit.text) && !NO_VALUE.test(unit.text) && isNumber(below.cells[column]?.text ?? "")),
    ) && below.cells.some((value, column) => value && !cells[column])
  );
}

function gapAfter(rows: TableRow[], index: number): boolean {
  return (rows[index + 1]?.number ?? 0) > (rows[index]?.number ?? 0) + 1;
}

function isMarked({ cells }: TableRow): boolean {
  return cells.every((found) => !found || found.header);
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

import { holdsValues, isFigure, isUnit, kindOf, patternOf, usual } from "./cell-kinds.js";
import { groupsOver } from "./column-groups.js";
import {
  columnTexts,
  firstColumn,
  gapsOf,
  hasMerge,
  isMarked,
  keyedValues,
  repeats,
  type TableRow,
  texts,
} from "./grid.js";

export interface Head {
  titles: TableRow[];
  /** The rows that name the columns, from the top. None where nothing shows that a row does. */
  headers: TableRow[];
  body: TableRow[];
}

const LONGEST_NAME = 200;
const MOST_TITLE_ROWS = 10;
const MOST_GROUP_ROWS = 4;
const SAMPLE = 30;
const PROPER_NAME = /^\p{Lu}\p{Ll}+(?: \p{Lu}\p{Ll}+\.?)+$/u;

/** Tells the titles, the header and the values of one table apart. */
export function readHead(rows: TableRow[]): Head {
  let at = countTitleRows(rows.slice(0, 50));
  const titles = rows.slice(0, at);
  const headers: TableRow[] = [];
  for (const last = at + MOST_GROUP_ROWS; at < last; at++) {
    const [upper, names, ...below] = rows.slice(at, at + SAMPLE);
    if (!upper || !names || !standsOverNames(upper, names, below)) break;
    const groups = groupsOver(upper, names);
    if (groups) headers.push(groups);
    else titles.push(upper);
  }
  const [names, ...below] = rows.slice(at, at + SAMPLE);
  const units = names && unitsUnder(names, below);
  const named = names && (headers.length > 0 || (units && !holdsValues(names)) || isHeader(names, below));
  if (!names || !named) return { titles, headers, body: rows.slice(at) };
  return { titles, headers: [...headers, names, ...(units ? [units] : [])], body: rows.slice(at + (units ? 2 : 1)) };
}

/** Titles and notes above the header fill fewer columns than the table does. */
function countTitleRows(rows: TableRow[]): number {
  const width = Math.max(...rows.map((entry) => texts(entry).length));
  const left = Math.min(...rows.map(firstColumn));
  const gapBefore = gapsOf(rows);
  const first = rows.slice(0, MOST_TITLE_ROWS + 1).findIndex((entry, index) => {
    const filled = texts(entry).length;
    if (filled === width || entry.declared) return true;
    if (filled === 1) return !entry.cells[left] && (hasMerge(entry) || width === 2) && !gapBefore(index + 1);
    if (hasMerge(entry) || (isMarked(entry) && !gapBefore(index + 1))) return true;
    const overNames = headsFigures(rows[index + 1], rows[index + 2]);
    const isNote = entry.cells.slice(left, left + filled).filter(Boolean).length === filled;
    if (isNote && (gapBefore(index + 1) || overNames)) return false;
    return filled * 2 >= width || overNames || isMarked(entry);
  });
  return Math.max(first, 0);
}

/** Whether the second row is the one that names the columns, so that the first groups them or is a title. */
function standsOverNames(upper: TableRow, names: TableRow, below: TableRow[]): boolean {
  if (upper.declared || below.length === 0 || texts(names).length < 2 || keyedValues(names) || keyedValues(upper))
    return false;
  if (isMarked(upper) && isMarked(names) && !below.every(isMarked)) {
    return hasMerge(upper) || !(holdsValues(names) || unitsUnder(upper, [names, ...below]));
  }
  if (holdsValues(upper) || holdsValues(names)) return false;
  const overFigures = headsFigures(names, below[0]);
  if (hasMerge(upper)) return overFigures || !isMarked(upper);
  const left = Math.min(firstColumn(upper), ...below.map(firstColumn));
  return overFigures && names.cells.some((name, column) => name && column > left && !upper.cells[column]);
}

/** Words, or a series of years, with one over each figure of the row below. */
export function headsFigures(header: TableRow | undefined, below: TableRow | undefined): boolean {
  if (!header || !below) return false;
  const names = texts(header);
  if (names.length < 2 || !names.every((name) => /^(?:word|year)$/.test(kindOf(name))) || !holdsValues(below))
    return false;
  if (names.filter((name) => kindOf(name) === "year").length === 1) return false;
  const left = firstColumn(below);
  return below.cells.every((value, at) => !value || at === left || kindOf(value.text) !== "number" || header.cells[at]);
}

/**
 * A row names columns if the file marks it, if it leaves the corner empty, or if it is unlike the values below it.
 * Failing that, short and distinct words do so over three columns or more; two such columns are keys and values.
 */
export function isHeader(top: TableRow, rows: TableRow[]): boolean {
  const names = texts(top);
  const below = rows.filter((entry) => !repeats(entry, top) && (names.length < 2 || texts(entry).length > 1));
  if (rows.length === 0 || names.some((name) => name.length > LONGEST_NAME)) return false;
  if (top.declared || (isMarked(top) && !rows.every(isMarked))) return true;
  if (keyedValues(top) && !names.every((name) => name.endsWith(":"))) return false;
  if (firstColumn(top) > Math.min(...rows.map(firstColumn))) return true;
  const columns = top.cells.flatMap((name, at) => (name ? [{ name: name.text, values: columnTexts(below, at) }] : []));
  if (columns.some(({ name, values }) => isValueAmong(name, values))) return false;
  const narrow = names.length === 2;
  // "Supplier, Acme Ltd" over a few sums is the first of several keys, with a proper name for its value.
  if (narrow && below.length < 5 && names.findIndex((name) => PROPER_NAME.test(name)) === 1) return false;
  if (columns.some(({ name, values }, at) => standsOut(name, values, narrow && at > 0))) return true;
  // One date or year among words is a value, while several are a series of periods.
  const figures = names.filter((name) => kindOf(name) !== "word").length;
  if (figures > 0) return figures > 1 && !narrow;
  const recurs = columns.some(({ name, values }) => values.some((text) => patternOf(text) === patternOf(name)));
  if (recurs || top.cells[firstColumn(top)]?.header !== top.cells.findLast(Boolean)?.header) return false;
  if (narrow) return isCasedApart(names, below) || isShortOverLong(columns[0]);
  return !names.some((name) => /[,;]$/.test(name) || name.split(" ").length > (/[.!]$/.test(name) ? 4 : 12));
}

function isValueAmong(name: string, values: string[]): boolean {
  const kind = kindOf(name);
  return kind === "number" || (kind !== "word" && kind === usual(values, kindOf));
}

/** The values of a key-value table are of many kinds, so `strict` asks that all be written alike. */
function standsOut(name: string, values: string[], strict: boolean): boolean {
  if (kindOf(name) !== "word" || values.includes(name)) return false;
  const pattern = usual(values, patternOf);
  // Two dates or addresses may well be the values of two keys.
  if (strict && values.length < 3 && !values.every((text) => kindOf(text) !== "date" && kindOf(text) !== "address"))
    return false;
  if (pattern && /[9@]/.test(pattern)) return pattern !== patternOf(name);
  if (!strict && usual(values, isFigure)) return true;
  return values.length >= 4 && new Set(values).size * 2 <= values.length;
}

/** Exports write `first_name` or `NAME` over values that are spelled as usual. */
function isCasedApart(names: string[], below: TableRow[]): boolean {
  return [/^\p{Ll}/u, /^\P{Ll}+$/u].some((style) => {
    const has = (text: string): boolean => style.test(text);
    return names.every(has) && !below.some((entry) => texts(entry).every(has));
  });
}

/** Keys are short, so one word over a column of sentences is that column's name. */
function isShortOverLong(column: { name: string; values: string[] } | undefined): boolean {
  return Boolean(column && !column.name.includes(" ") && usual(column.values, (text) => text.split(" ").length > 3));
}

/** The first row below the names, in brackets, if it gives the units of the figures under it. */
function unitsUnder(names: TableRow, [units, ...below]: TableRow[]): TableRow | undefined {
  if (!units || below.length === 0) return undefined;
  const overFigures = (at: number): boolean => usual(columnTexts(below, at), isFigure) === true;
  const left = Math.min(firstColumn(names), ...below.map(firstColumn));
  const labelled = /^(?:units?:?|[-–—]|[([].*[)\]])$/i.test(units.cells[left]?.text ?? "");
  const cells = units.cells.map((unit, at) => ((labelled && at === left) || unit?.text === "-" ? undefined : unit));
  const fit = cells.every(
    (unit, at) => !unit || unit === names.cells[at] || (isUnit(unit.text) && (labelled || overFigures(at))),
  );
  if (!fit || cells.every((unit, at) => !unit || unit === names.cells[at])) return undefined;
  const bracketed = cells.map((unit, at) =>
    unit && unit !== names.cells[at] ? { text: `(${unit.text.replace(/^[([]|[)\]]$/g, "")})` } : undefined,
  );
  return { ...units, cells: bracketed };
}

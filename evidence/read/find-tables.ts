import { holdsValues, isFigure, kindOf, usual } from "./cell-kinds.js";
import {
  columnTexts,
  filledColumns,
  firstColumn,
  gapsOf,
  hasMerge,
  isMarked,
  keyedValues,
  repeats,
  type TableRow,
  texts,
} from "./grid.js";
import { type Head, headsFigures, isHeader, readHead } from "./table-header.js";

const MOST_TITLE_ROWS = 4;
const SAMPLE = 30;
const DEEPEST = 6;

/** Finds the tables of a grid, stacked or side by side. Few files mark them, so this goes mostly by their shape. */
export function findTables(grid: TableRow[], depth = 0): Head[] {
  const rows = withPeriodsMarked(grid.filter(({ cells }) => cells.some(Boolean)));
  if (rows.length === 0) return [];
  // Markdown has no table without a header, so people leave the header's cells empty.
  if (grid[0]?.declared && grid[0] !== rows[0]) return [{ titles: [], headers: [], body: rows }];
  return (grid[0]?.declared ? [rows] : splitStacked(rows)).flatMap((part) => {
    const sides = depth < DEEPEST ? splitSides(part) : [part];
    return sides.length > 1 ? sides.flatMap((side) => findTables(side, depth + 1)) : [readHead(part)];
  });
}

/** One year beside a word could be a value. Where the word comes again with another year, each heads its period. */
function withPeriodsMarked(rows: TableRow[]): TableRow[] {
  const [top, first] = [texts(rows[0]), rows[1]];
  if (top.length !== 2 || kindOf(top[1] ?? "") !== "year" || !first || !holdsValues(first)) return rows;
  const heads = (entry: TableRow): boolean => texts(entry)[0] === top[0] && kindOf(texts(entry)[1] ?? "") === "year";
  if (rows.filter(heads).length < 2) return rows;
  return rows.map((entry) =>
    heads(entry) ? { ...entry, cells: entry.cells.map((found) => found && { ...found, header: true }) } : entry,
  );
}

function splitStacked(rows: TableRow[]): TableRow[][] {
  const gapBefore = gapsOf(rows);
  const starts = [0];
  let head: Head | undefined;
  let wide = 0;
  rows.forEach((entry, index) => {
    const before = rows[index - 1];
    const begins =
      gapBefore(index) > 0 ||
      texts(entry).length < 2 ||
      hasMerge(entry) ||
      isMarked(entry) ||
      headsFigures(entry, rows[index + 1]);
    if (before && wide >= 2 && begins) {
      const start = starts.at(-1) ?? 0;
      const above = head ?? readHead(rows.slice(start, Math.min(index, start + SAMPLE)));
      if (index >= start + SAMPLE) head = above;
      const gap = (offset: number): number => gapBefore(index + offset);
      if (above.body.length > 0 && beginsTable(rows.slice(index, index + SAMPLE), above, gap)) {
        starts.push(index);
        head = undefined;
        wide = 0;
      }
    }
    if (texts(entry).length > 1) wide++;
  });
  return starts.map((start, index) => rows.slice(start, starts[index + 1]));
}

/** Whether these rows, after any titles, have a header of their own or do not fit the columns above. */
function beginsTable(rows: TableRow[], above: Head, gapBefore: (offset: number) => number): boolean {
  const apart = gapBefore(0) > 0;
  // What stands above may be a header, with room left under it.
  if (!above.body.some(holdsValues) && headsFigures(above.body.at(-1), rows[0]) && above.body.length < 3) return false;
  for (const [at, entry] of rows.slice(0, (apart ? MOST_TITLE_ROWS : 1) + 1).entries()) {
    const next = rows[at + 1];
    if (!next) return false;
    const names = above.headers.findLast((header) => repeats(entry, header));
    // A header that comes again with nothing new above it is only a page break.
    if (names) return at > 0 && !above.headers.some((header) => rows[0] && repeats(rows[0], header));
    if (texts(entry).length < 2) continue;
    if (!holdsValues(entry) && !keyedValues(entry)) {
      const marked = isMarked(entry) && !isMarked(next) && !above.body.every(isMarked);
      if (marked && (apart || headsFigures(entry, next))) return true;
      const plain = apart || (at === 0 && interrupts(entry, next, above));
      if (plain && headsFigures(entry, next) && isSpelledLike(entry, above.headers.at(-1))) return true;
      if (texts(entry).length < texts(next).length || hasMerge(entry)) continue;
    }
    const end = rows.findIndex((_, offset) => offset > at && gapBefore(offset) > 0);
    return apart && isUnlike(rows.slice(at, end < 0 ? undefined : end), above, gapBefore(0) > 1 || at > 0);
  }
  return false;
}

/** With no gap before it, a header must be wider than the last, or stand over several figures where figures stood. */
function interrupts(entry: TableRow, next: TableRow, { headers, body }: Head): boolean {
  const names = texts(entry);
  const overFigures = filledColumns([entry]).filter((at) =>
    [next, ...body].every(({ cells }) => isFigure(cells[at]?.text ?? "")),
  );
  const wider = names.length > filledColumns([...headers, ...body]).length && names.length === texts(next).length;
  return (
    headers.length > 0 &&
    new Set(names).size === names.length &&
    (wider || (overFigures.length > 1 && body.every(holdsValues)))
  );
}

/** "free" where a price should be is a value, if the names so far began with capitals. */
function isSpelledLike(entry: TableRow, header: TableRow | undefined): boolean {
  const hasLower = (found: TableRow): boolean => texts(found).some((text) => /^\p{Ll}/u.test(text));
  return !header || hasLower(header) || !hasLower(entry);
}

/** Rows after a gap go on with the table above unless their columns, or the kinds of values in them, are others. */
function isUnlike(block: TableRow[], { headers, body }: Head, setOff: boolean): boolean {
  const rows = block.filter((entry) => texts(entry).length > 1);
  const [top, ...below] = rows;
  if (!top || below.length === 0) return false;
  const [columns, known] = [filledColumns(rows), filledColumns([...headers, ...body])];
  if (columns.some((at) => !known.includes(at) && columnTexts(rows, at).length === rows.length)) return true;
  const figures = (some: TableRow[], at: number): boolean | undefined => usual(columnTexts(some, at), isFigure);
  const clashes = (at: number): boolean =>
    [true, false].some((is) => figures(rows, at) === is && figures(body, at) === !is);
  if (columns.some(clashes)) return true;
  const shared = columns.some((at) => columnTexts(rows, at).some((text) => columnTexts(body, at).includes(text)));
  if (shared || columns.some((at) => figures(rows, at))) return false;
  const narrower = known.some((at) => !columns.includes(at) && columnTexts(body, at).length === body.length);
  return narrower || (setOff && headers.length > 0 && isHeader(top, below));
}

/** Parts tables that stand side by side. A column that only makes room, as between two years' figures, parts none. */
function splitSides(rows: TableRow[]): TableRow[][] {
  const several = rows.filter((entry) => texts(entry).length > 1);
  // A label that is merged over both tables hides the room between them.
  const wide = several.filter((entry, index) => index > 0 || !hasMerge(entry) || !spansGap(entry, several));
  const columns = filledColumns(wide);
  const top = wide[0];
  const edge = columns.find((at, index) => {
    if (!top || index < 2 || index > columns.length - 2) return false;
    const [start = 0, spaced] = [columns[0], columns[index - 1] !== at - 1];
    const again = columns.slice(0, index).every((own, offset) => isSameName(top, own, columns[index + offset]));
    if (!spaced) return again && !isFigure(top.cells[start]?.text ?? "");
    return again || standApart(wide, at);
  });
  if (edge === undefined) return [rows];
  const onLeft = (entry: TableRow): boolean => texts(entry).length === 1 && firstColumn(entry) < edge;
  return [
    rows.map((entry) => ({ ...entry, cells: entry.cells.slice(0, edge) })),
    rows.filter((entry) => !onLeft(entry)).map((entry) => ({ ...entry, cells: entry.cells.slice(edge) })),
  ];
}

function spansGap(entry: TableRow, rows: TableRow[]): boolean {
  return filledColumns([entry]).some((at) => rows.every((other) => other === entry || !other.cells[at]));
}

function isSameName({ cells }: TableRow, column: number, other: number | undefined): boolean {
  const [one, two] = [cells[column], cells[other ?? -1]];
  return Boolean(one && two && one !== two && one.text === two.text);
}

/** The right side names its own rows, and is either short or not as long as the left. */
function standApart(rows: TableRow[], edge: number): boolean {
  const has = (from: number, to?: number): TableRow[] =>
    rows.filter(({ cells }) => cells.slice(from, to).some(Boolean));
  const [left, right] = [has(0, edge), has(edge)];
  const labels = columnTexts(right.slice(1, SAMPLE), edge);
  if (labels.length === 0) return false;
  const level = left.length === rows.length && right.length === rows.length;
  if (usual(labels, (text) => kindOf(text) === "number") !== false) {
    return left.length < rows.length - 2 && right.length > 2 && right.at(-1) !== left.at(-1);
  }
  return !level || (rows.length < SAMPLE / 2 && new Set(labels).size === labels.length);
}

import { isFigure } from "./cell-kinds.js";
import { type Piece, rightOf } from "./pdf-lines.js";
import { type Column, type PlacedLine, tableOf } from "./pdf-tables.js";

export interface CellLine {
  line: PlacedLine;
  cells: (Piece | undefined)[];
}

/** Groups a table's lines into its rows, of which each may wrap. In doubt a line is a row of its own. */
export function recordsOf(lines: CellLine[], columns: Column[]): CellLine[][] {
  if (lines.every(({ line }) => tableOf(line))) return lines.map((line) => [line]);
  const ruled = lines.map(({ line }, index) => isRuledUnder(lines[index - 1]?.line, line));
  const steps = lines.map(({ line }, index) => {
    const above = lines[index - 1]?.line;
    return above?.page === line.page ? (line.y - above.y) / line.size : Infinity;
  });
  const bands = grouped(lines, (_, index) => !ruled[index] && steps[index] !== Infinity);
  const isOneRow = (band: CellLine[]): boolean => band.every((one, index) => !repeatsFigure(band.slice(0, index), one));
  // Some tables have a rule under every row, and others only under groups of rows.
  const inBands =
    ruled.some(Boolean) &&
    bands.every(isOneRow) &&
    bands.every((band) => band.filter((one) => startsAfresh(one, columns.length)).length < 2);
  if (inBands) return bands;
  const tight = steps.reduce((least, step) => (step >= 0.9 ? Math.min(least, step) : least), 1.6);
  const fullest = lines.reduce((most, { line }) => Math.max(most, line.pieces.length), 0);
  const fresh = lines.map((one) => startsAfresh(one, fullest));
  const roomy = steps.filter((step) => step > 1.15 * tight && step < Infinity).length;
  const padded =
    roomy > 0 &&
    roomy >= (fresh.filter(Boolean).length - 1) / 2 &&
    !fresh.some((is, index) => is && fresh[index - 1] && (steps[index] ?? 0) <= 1.1 * tight);
  return grouped(lines, (record, index) => {
    const [one, step = Infinity] = [lines[index], steps[index]];
    if (!one || ruled[index] || step > 1.6 || repeatsFigure(record, one)) return false;
    if (step < 0.9 || (padded && step <= 1.1 * tight)) return true;
    const filled = one.cells.flatMap((piece, at) => (piece ? [{ piece, at }] : []));
    const lastIn = (at: number): Piece | undefined => record.findLast(({ cells }) => cells[at])?.cells[at];
    if (filled.some(({ piece, at }) => isFigure(piece.text) || !lastIn(at) || isFigure(lastIn(at)?.text ?? "")))
      return false;
    if (filled.length === 1 && !one.cells[0]) return true;
    return filled.every(({ piece, at }) => {
      const [above, column] = [lastIn(at), columns[at]];
      const word = ((piece.text.split(" ")[0]?.length ?? 0) + 1) * (piece.width / piece.text.length);
      const began = record.find(({ cells }) => cells[at])?.cells[at]?.text ?? "";
      return (
        above &&
        column &&
        rightOf(above) + word > rightOf(column) &&
        /^[\p{Ll}(]/u.test(piece.text) &&
        !/^\p{Ll}/u.test(began)
      );
    });
  });
}

export function isRuledUnder(above: PlacedLine | undefined, line: PlacedLine): boolean {
  if (above?.page !== line.page) return false;
  const middle = (line.pieces[0]?.x ?? 0) + (line.pieces[0]?.width ?? 0) / 2;
  const isUnderline = (left: number, right: number): boolean =>
    above.pieces.some((piece) => left > piece.x - 1 && right < rightOf(piece) + 1);
  return line.rules.some(
    ({ left, right, top, bottom }) =>
      top > above.y &&
      bottom < line.y - 0.5 * line.size &&
      left < middle &&
      right > middle &&
      !isUnderline(left, right),
  );
}

function grouped(lines: CellLine[], continues: (group: CellLine[], index: number) => boolean): CellLine[][] {
  const groups: CellLine[][] = [];
  lines.forEach((line, index) => {
    const group = groups.at(-1);
    if (group && continues(group, index)) group.push(line);
    else groups.push([line]);
  });
  return groups;
}

/** Figures do not wrap, so a second one in a column begins a row. */
function repeatsFigure(record: CellLine[], { cells }: CellLine): boolean {
  return cells.some(
    (piece, at) => piece && isFigure(piece.text) && record.some((one) => isFigure(one.cells[at]?.text ?? "")),
  );
}

function startsAfresh({ line: { pieces } }: CellLine, width: number): boolean {
  return pieces.length >= width && !pieces.some(({ text }) => /^\p{Ll}/u.test(text));
}

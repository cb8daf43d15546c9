import { kindOf } from "./cell-kinds.js";
import { firstColumn, gapsOf, hasMerge, isMarked, type TableRow, texts } from "./grid.js";

/** Rows of a table's body, with the line above them that names them or the note that interrupts them. */
export interface RowGroup {
  label?: string;
  note?: string;
  rows: TableRow[];
}

const LONGEST_LABEL = 80;
const YEAR = /\b(?:19|20)\d\d\b/;

/** A value alone in its row may be a record with gaps. It is a label or a note only where it is also set apart. */
export function rowGroups(body: TableRow[]): RowGroup[] {
  const last = body.findLastIndex((entry) => texts(entry).length > 1);
  const full = body[last];
  if (!full) return [{ rows: body }];
  const left = body.reduce((least, entry) => Math.min(least, firstColumn(entry)), Infinity);
  const gapBefore = gapsOf(body);
  const isAlone = (entry: TableRow | undefined): boolean => texts(entry).length === 1 && Boolean(entry?.cells[left]);
  const spaced = body.some((entry, index) => index < last && isAlone(entry) && gapBefore(index) > 0);
  const datedRows = YEAR.test(full.cells[left]?.text ?? "");
  const groups: RowGroup[] = [{ rows: [] }];
  body.forEach((entry, index) => {
    const [text = ""] = texts(entry);
    const group = groups.at(-1) ?? { rows: [] };
    const isSentence = text.length > LONGEST_LABEL || (/[.!]$/.test(text) && text.split(" ").length > 4);
    const isPeriod = !datedRows && YEAR.test(text) && kindOf(text) !== "number" && text.length < 30;
    const isBold = isMarked(entry) && !full.cells[left]?.header;
    const apart = gapBefore(index) > 0 || (index === 0 && spaced) || (index > last && group.note !== undefined);
    if (isAlone(entry) && (hasMerge(entry) || apart || isBold || isPeriod || (isSentence && index > last))) {
      groups.push(isSentence || index > last ? { note: text, rows: [] } : { label: text, rows: [] });
    } else if (group.label && group.rows.length > 0 && gapBefore(index) > 0) groups.push({ rows: [entry] });
    else group.rows.push(entry);
  });
  return groups;
}

import type { Span } from "../../language/sentences.js";

/** A table as it is read back from a stored document. */
export interface Table {
  columns: string[];
  rows: Row[];
  /** Where the names stand, if the rows do not repeat them. */
  header?: Span;
  /** More of it may stand on another page, where it was taken for a table of its own. */
  mayBePart?: boolean;
  /** Its columns were stored with no names, so its first row may be their header. */
  isUnnamed?: boolean;
}

/** Its span is in the document's text. */
export interface Row extends Span {
  /** One for each column. An empty cell is "". */
  cells: string[];
  /** As a citation names it: "Orders, row 12". */
  location: string;
  /** The label above its group of rows. */
  section?: string;
  /** Its values may not stand under the right names. */
  isUnsure?: boolean;
}

/** The name of a first column that has none. */
export const LABEL = "Label";
const SECTION = "Section";
const ROWS_NAMED = 5;

/** Gives each column a name of its own, and makes a column of the labels that stand above groups of rows. */
export function tableOf(names: string[], all: Row[]): Table {
  const rows: Row[] = [];
  let banner: string | undefined;
  for (const row of all) {
    const [first = "", ...rest] = row.cells;
    const isAlone = rest.length > 0 && first !== "" && rest.every((cell) => !cell);
    if (isAlone && (!names[0] || /[:：]$/.test(first))) banner = first.replace(/[:：]$/, "");
    else rows.push({ ...row, section: banner ?? row.section });
  }
  const hasSections = new Set(rows.map(({ section }) => section)).size > 1;
  const named = [...names.map((name, at) => name || (at === 0 ? LABEL : `Column ${at + 1}`)), SECTION];
  for (const row of rows)
    row.cells = [...names.map((_, at) => row.cells[at] ?? ""), (hasSections && row.section) || ""];

  const filled = [...named.keys()].filter((at) => rows.some(({ cells }) => cells[at]));
  const seen = new Map<string, number>();
  const columns = filled.map((at) => {
    const name = named[at] ?? "";
    const count = (seen.get(name) ?? 0) + 1;
    seen.set(name, count);
    return count > 1 ? `${name} (${count})` : name;
  });
  return { columns, rows: rows.map((row) => ({ ...row, cells: filled.map((at) => row.cells[at] ?? "") })) };
}

/** Names a few rows in a sentence, by their first values. */
export function nameRows(rows: Row[]): string {
  const names = rows.slice(0, ROWS_NAMED).map(({ cells }) => `"${cells.find(Boolean)?.slice(0, 60)}"`);
  return names.join(", ") + (rows.length > ROWS_NAMED ? " and others" : "");
}

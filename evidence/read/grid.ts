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

export function isKeyAndValue(entry: TableRow): boolean {
  const [key, value] = entry.cells;
  return texts(entry).length === 2 && Boolean(key && value && !value.header && (key.header || key.text.endsWith(":")));
}

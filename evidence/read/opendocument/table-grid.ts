import type { Element } from "domhandler";
import { attribute, descendants, elements, localName } from "../markup/xml-tree.js";

export interface GridCell {
  cell: Element;
  column: number;
  width: number;
  height: number;
}

export interface GridRow {
  element: Element;
  /** From 0, as columns are. */
  number: number;
  cells: GridCell[];
}

/** A sheet has no more. */
const [MOST_ROWS, MOST_COLUMNS] = [1_048_576, 16_384];

/** A table's rows with their repeats written out, except those of empty cells, which a sheet has by the million. */
export function tableGrid(table: Element): GridRow[] {
  const rows: GridRow[] = [];
  let number = 0;
  for (const element of descendants(table, "table-row", "shapes").filter((each) => localName(each) !== "shapes")) {
    const cells = cellsOf(element);
    const end = Math.min(number + count(element, "number-rows-repeated"), MOST_ROWS);
    for (; number < end && cells.length > 0; number++) rows.push({ element, number, cells });
    number = end;
  }
  return rows;
}

export function tableColumns(table: Element): Element[] {
  const columns: Element[] = [];
  for (const element of descendants(table, "table-column", "table-row", "shapes").filter(
    (each) => localName(each) === "table-column",
  )) {
    const end = Math.min(columns.length + count(element, "number-columns-repeated"), MOST_COLUMNS);
    while (columns.length < end) columns.push(element);
  }
  return columns;
}

function cellsOf(row: Element): GridCell[] {
  const cells: GridCell[] = [];
  let column = 0;
  for (const cell of elements(row, "table-cell", "covered-table-cell")) {
    const end = Math.min(column + count(cell, "number-columns-repeated"), MOST_COLUMNS);
    const [width, height] = [count(cell, "number-columns-spanned"), count(cell, "number-rows-spanned")];
    const matters =
      cell.children.length > 0 ||
      localName(cell) !== "table-cell" ||
      width * height > 1 ||
      attribute(cell, "formula") ||
      attribute(cell, "value-type");
    for (; column < end && matters; column++) cells.push({ cell, column, width, height });
    column = end;
  }
  return cells;
}

function count(element: Element, name: string): number {
  return Math.max(Math.trunc(Number(attribute(element, name))) || 1, 1);
}

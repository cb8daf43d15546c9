import { type Block, paragraph, row } from "./blocks.js";
import { findTables } from "./find-tables.js";
import { type Cell, hasMerge, isKeyAndValue, type TableRow, texts } from "./grid.js";

/** Writes each row on a line of its own, with every value after its column's name. */
export function tableBlocks(grid: TableRow[]): Block[] {
  return findTables(grid).flatMap(({ titles, headers, body }): Block[] => {
    const names = columnNames(headers);
    const rows = body.filter((entry) => !repeats(entry, headers[0]));
    const unused = unusedNames(names, rows);
    return [
      ...titles.map((title) => paragraph(texts(title).join(" "))),
      ...(unused.length > 0 ? [paragraph(unused.join("; "))] : []),
      ...rows.map((entry) => bodyRow(entry, names)),
      { kind: "prose", text: "\n" },
    ];
  });
}

function columnNames(headers: TableRow[]): string[] {
  const width = Math.max(0, ...headers.map(({ cells }) => cells.length));
  return Array.from({ length: width }, (_, column) =>
    texts({ cells: headers.map(({ cells }) => cells[column]) })
      .join(" ")
      .replace(/:$/, ""),
  );
}

/** A name over an empty column would appear nowhere, and may be a value that was taken for a name. */
function unusedNames(names: string[], rows: TableRow[]): string[] {
  const used = new Set<number>();
  for (const { cells } of rows.filter((entry) => !isBanner(entry))) {
    for (const [column, found] of cells.entries()) if (found) used.add(column);
  }
  return names.filter((name, column) => name && !used.has(column));
}

function bodyRow(entry: TableRow, names: string[]): Block {
  const values = texts(entry);
  const [key = "", value = ""] = values;
  if (names.length === 0 && isKeyAndValue(entry)) return row(entry.number, [[key.replace(/:$/, ""), value]]);
  if (names.length === 0 || isBanner(entry)) {
    return row(entry.number, [["", values.join("; ")]]);
  }
  return row(
    entry.number,
    entry.cells.flatMap((found, column): [string, string][] => (found ? [[names[column] ?? "", found.text]] : [])),
  );
}

/** Paged exports print the header again on each page. */
function repeats(entry: TableRow, header: TableRow | undefined): boolean {
  if (!header || header.cells.length < 2) return false;
  const same = (found: Cell | undefined, column: number): boolean => found?.text === header.cells[column]?.text;
  return (
    entry.cells.length === header.cells.length &&
    entry.cells.every(same) &&
    texts(entry).length === texts(header).length
  );
}

/** One value merged across the table, such as the name of the group of rows below it. */
function isBanner(entry: TableRow): boolean {
  return hasMerge(entry) && texts(entry).length === 1;
}

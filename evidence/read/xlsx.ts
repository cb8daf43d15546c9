import { type CellObject, read, SSF, type WorkSheet } from "@e965/xlsx";
import { checkedArchive } from "./archive.js";
import { heading, layOut } from "./blocks.js";
import { cell, type TableRow } from "./grid.js";
import type { ParsedDocument, SourceFile, Warn } from "./reader.js";
import { tableBlocks } from "./table.js";

export async function readXlsx(file: SourceFile, warn: Warn): Promise<ParsedDocument[]> {
  const book = read(await checkedArchive(file), { dense: true, cellNF: true, cellHTML: false, cellFormula: false });
  const date1904 = Boolean(book.Workbook?.WBProps?.date1904);
  const blocks = book.SheetNames.flatMap((name) => {
    const sheet = book.Sheets[name];
    if (!sheet) warn(`has a sheet, "${name}", that could not be read. Open the file and save it again.`);
    const rows = sheet ? tableBlocks(sheetRows(sheet, date1904)) : [];
    return rows.some(({ text }) => text.trim()) ? [heading(2, name), ...rows] : [];
  });
  return [layOut(blocks)];
}

function sheetRows(sheet: WorkSheet, date1904: boolean): TableRow[] {
  const data: CellObject[][] = sheet["!data"] ?? [];
  // The arrays are sparse, and `map` and `forEach` pass over their holes.
  const rows = data.map((cells, index) => ({
    number: index + 1,
    cells: cells.map((found) => cell(display(found, date1904))),
  }));
  const width = rows.reduce((widest, { cells }) => Math.max(widest, cells.length), 0);
  for (const { s: from, e: to } of sheet["!merges"] ?? []) {
    const merged = rows[from.r]?.cells[from.c];
    rows.slice(from.r, to.r + 1).forEach(({ cells }) => {
      for (let column = from.c; column <= Math.min(to.c, width - 1); column++) cells[column] = merged;
    });
  }
  return rows.filter(Boolean);
}

/** A value as the sheet shows it, except that dates are ISO 8601 and unformatted numbers keep all their digits. */
function display({ v: value, w: shown, z: format }: CellObject, date1904: boolean): string {
  if (typeof value !== "number" || shown?.startsWith("#")) return shown ?? String(value ?? "");
  if (typeof format !== "string" || format === "General") return String(Number(value.toPrecision(15)));
  const isCalendarDate = SSF.is_date(format) && /[dy]/i.test(format.replace(/"[^"]*"|\[[^\]]*\]/g, ""));
  if (!isCalendarDate) return shown ?? String(value);
  return SSF.format("yyyy-mm-dd hh:mm:ss", value, { date1904 }).replace(/(?: 00:00)?:00$/, "");
}

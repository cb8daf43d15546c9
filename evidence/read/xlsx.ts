import {
  type CellObject,
  type ColInfo,
  type RowInfo,
  read,
  SSF,
  utils,
  type WorkBook,
  type WorkSheet,
} from "@e965/xlsx";
import { checkedArchive } from "./archive.js";
import { heading, layOut, listed } from "./blocks.js";
import { cell, type TableRow } from "./grid.js";
import type { ParsedDocument, SourceFile, Warn } from "./reader.js";
import { tableBlocks } from "./table.js";
import { type Marks, xlsxMarks } from "./xlsx-marks.js";

type Book = WorkBook & { files?: Record<string, { content?: Uint8Array }> };

/** The places of what was left out, or has no value. */
interface Omissions {
  hidden: Set<string>;
  uncalculated: string[];
  errors: string[];
}

export async function readXlsx(file: SourceFile, warn: Warn): Promise<ParsedDocument[]> {
  const book: Book = read(await checkedArchive(file), {
    dense: true,
    cellStyles: true,
    bookFiles: true,
    cellHTML: false,
    cellFormula: false,
  });
  const marks = xlsxMarks(book, (path) => new TextDecoder().decode(book.files?.[path]?.content));
  return workbookDocuments(book, marks, warn);
}

/** A workbook of any format, with dense sheets. */
export function workbookDocuments(book: WorkBook, marks: Marks, warn: Warn): ParsedDocument[] {
  const date1904 = Boolean(book.Workbook?.WBProps?.date1904);
  const omitted: Omissions = { hidden: new Set(), uncalculated: [], errors: [] };
  const blocks = book.SheetNames.flatMap((name, index) => {
    const sheet = book.Sheets[name];
    if (!sheet) warn(`has a sheet, "${name}", that could not be read. Open the file and save it again.`);
    const hidden = book.Workbook?.Sheets?.[index]?.Hidden;
    if (hidden && sheet?.["!ref"]) omitted.hidden.add(`the sheet "${name}"`);
    const rows = sheet && !hidden ? tableBlocks(sheetRows(sheet, name, { marks, date1904, omitted })) : [];
    return rows.some(({ text }) => text.trim()) ? [heading(2, name), ...rows] : [];
  });
  const { hidden, uncalculated, errors } = omitted;
  if (hidden.size > 0) warn(`hides ${listed([...hidden])}, which was left out. Unhide what should be read.`);
  if (uncalculated.length > 0) {
    warn(`has a formula with no saved result in ${listed(uncalculated)}. Open the file and save it again.`);
  }
  if (errors.length > 0) warn(`has an error in place of a value in ${listed(errors)}. Correct the formula.`);
  return [layOut(blocks)];
}

function sheetRows(
  sheet: WorkSheet,
  name: string,
  { marks, date1904, omitted }: { marks: Marks; date1904: boolean; omitted: Omissions },
): TableRow[] {
  const data: CellObject[][] = sheet["!data"] ?? [];
  // What a filter or a folded group hides is one click away, and is not withdrawn.
  const isHidden = (line: RowInfo | ColInfo | undefined): boolean => Boolean(line?.hidden && !line.level);
  const hidesRow = (r: number): boolean => !marks.filtered.has(name) && isHidden(sheet["!rows"]?.[r]);
  const hidesColumn = (c: number): boolean => isHidden(sheet["!cols"]?.[c]);
  // The arrays are sparse, and `map` and `forEach` pass over their holes.
  const rows = data.map((cells, r) => ({
    number: r + 1,
    cells: cells.map((found, c) => {
      const { bold, struck, text, uncalculated } = marks.cells.get(found) ?? {};
      const value = struck || uncalculated ? undefined : cell(text ?? display(found, date1904), bold);
      const place = (): string => `${name}!${utils.encode_cell({ r, c })}`;
      if (hidesRow(r) || hidesColumn(c)) {
        if (value) omitted.hidden.add(`${hidesRow(r) ? `row ${r + 1}` : `column ${utils.encode_col(c)}`} of "${name}"`);
      } else if (uncalculated) omitted.uncalculated.push(place());
      else if (value && found.t === "e") omitted.errors.push(place());
      return value;
    }),
  }));
  const width = rows.reduce((widest, { cells }) => Math.max(widest, cells.length), 0);
  for (const { s: from, e: to } of sheet["!merges"] ?? []) {
    const merged = rows[from.r]?.cells[from.c];
    rows.slice(from.r, to.r + 1).forEach(({ cells }) => {
      for (let column = from.c; column <= Math.min(to.c, width - 1); column++) cells[column] = merged;
    });
  }
  const anyHidden = sheet["!cols"]?.some(isHidden);
  let skipped = 0;
  return rows.flatMap(({ number, cells }) => {
    // A row that is hidden or struck out leaves no gap, which would be taken for the end of a table.
    const struckOut =
      !cells.some(Boolean) && data[number - 1]?.some((found) => found.v !== undefined && found.v !== "");
    if (hidesRow(number - 1) || struckOut) {
      skipped++;
      return [];
    }
    const shown = anyHidden ? Array.from(cells).filter((_, c) => !hidesColumn(c)) : cells;
    return [{ number, skipped, cells: shown }];
  });
}

/** A value as the sheet shows it, except that dates are ISO 8601 and unformatted numbers keep all their digits. */
function display({ v: value, w: shown, z: format }: CellObject, date1904: boolean): string {
  if (typeof value !== "number" || shown?.startsWith("#")) return shown ?? String(value ?? "");
  if (typeof format !== "string" || format === "General") return String(Number(value.toPrecision(15)));
  const isCalendarDate = SSF.is_date(format) && /[dy]/i.test(format.replace(/"[^"]*"|\[[^\]]*\]/g, ""));
  if (!isCalendarDate) return shown ?? String(value);
  return SSF.format("yyyy-mm-dd hh:mm:ss", value, { date1904 }).replace(/(?: 00:00)?:00$/, "");
}

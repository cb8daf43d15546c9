import type { CellObject, ColInfo, Range, WorkBook, WorkSheet } from "@e965/xlsx";
import { type Element, isTag } from "domhandler";
import { DomUtils } from "htmlparser2";
import { plainText } from "../markup/from-html.js";
import { attribute, descendants, elements, localName } from "../markup/xml-tree.js";
import { isSymbolFont } from "../office/marks.js";
import type { ParsedDocument, SourceFile, Warn } from "../reader.js";
import { workbookDocuments } from "../xlsx.js";
import type { Marks } from "../xlsx-marks.js";
import { lookOf, openDocument } from "./open.js";
import { tableColumns, tableGrid } from "./table-grid.js";
import { createTextWriter } from "./text.js";

/** SheetJS reads these files too, but not which of their cells are struck or hidden. So its workbook is made here. */
export async function readOds(file: SourceFile, warn: Warn): Promise<ParsedDocument[]> {
  const document = await openDocument(file, "spreadsheet", warn);
  const { html } = createTextWriter(document, warn);
  const marks: Marks = { cells: new Map(), filtered: new Set() };

  function cellOf(element: Element, columnStyle: string | undefined): CellObject {
    const look = lookOf(document, attribute(element, "style-name") ?? columnStyle, {});
    const paragraphs = elements(element, "p");
    const saved =
      DomUtils.textContent(paragraphs) || (attribute(element, "string-value") ?? attribute(element, "value"));
    const isPlain = paragraphs.length < 2 && !isSymbolFont(look.font) && !paragraphs[0]?.children.some(isTag);
    const shown = isPlain ? saved : plainText(html(paragraphs, look).replace(/<sup>(?=\d)/g, "^"));
    // As in other workbooks, dates are ISO 8601. A number too wide for its column is shown as hashes.
    const date = attribute(element, "date-value")
      ?.replace("T", " ")
      .replace(/(?: 00:00)?:00$/, "");
    const text = look.withdrawn && isPlain ? "" : (date ?? (shown === "###" ? attribute(element, "value") : shown));
    const isError = element.attribs["calcext:value-type"] === "error";
    const found: CellObject = { t: isError ? "e" : "s", v: saved ?? date };
    const uncalculated = Boolean(attribute(element, "formula")) && saved === undefined && paragraphs.length === 0;
    marks.cells.set(found, { bold: look.bold, text: text ?? "", uncalculated });
    return found;
  }

  function sheetOf(table: Element): WorkSheet {
    const columns = tableColumns(table);
    const [data, merges, rows]: [CellObject[][], Range[], ColInfo[]] = [[], [], []];
    for (const { element, number: r, cells } of tableGrid(table)) {
      const row: CellObject[] = [];
      for (const { cell, column: c, width, height } of cells.filter(({ cell }) => localName(cell) === "table-cell")) {
        row[c] = cellOf(
          cell,
          attribute(element, "default-cell-style-name") ?? attribute(columns[c], "default-cell-style-name"),
        );
        if (width * height > 1) merges.push({ s: { r, c }, e: { r: r + height - 1, c: c + width - 1 } });
      }
      [data[r], rows[r]] = [row, visibility(element)];
    }
    return {
      "!data": data,
      "!merges": merges,
      "!rows": rows,
      "!cols": columns.map(visibility),
      "!ref": data.length > 0 ? "A1" : undefined,
    };
  }

  const tables = descendants(document.body, "table").map((table, index) => ({
    table,
    name: attribute(table, "name") ?? `Sheet${index + 1}`,
  }));
  const isHidden = (table: Element): boolean =>
    document.property(attribute(table, "style-name"), "table:display") === "false";
  const book: WorkBook = {
    SheetNames: tables.map(({ name }) => name),
    Sheets: Object.fromEntries(tables.map(({ name, table }) => [name, sheetOf(table)])),
    Workbook: { Sheets: tables.map(({ table }) => ({ Hidden: isHidden(table) ? 1 : 0 })) },
  };
  return workbookDocuments(book, marks, warn);
}

/** Of a row or a column. One in a group is only folded away. */
function visibility(line: Element): ColInfo {
  const inGroup = line.parent !== null && "name" in line.parent && line.parent.name.endsWith("-group");
  return { hidden: attribute(line, "visibility") === "collapse", level: inGroup ? 1 : 0 };
}

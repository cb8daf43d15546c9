import { read } from "@e965/xlsx";
import type { Element } from "domhandler";
import { DomUtils } from "htmlparser2";
import { attribute, child, descendants, parseXml } from "../markup/xml-tree.js";
import type { ParsedDocument, SourceFile, Warn } from "../reader.js";
import { workbookDocuments } from "../xlsx.js";

/** Excel 2003's XML, which reporting tools still export. SheetJS does not say what is struck, so that goes first. */
export async function readXmlWorkbook(file: SourceFile, warn: Warn): Promise<ParsedDocument[]> {
  const root = await parseXml(file, warn);
  const isStruck = (style: Element): boolean => attribute(child(style, "Font"), "StrikeThrough") === "1";
  const struck = new Set(
    descendants(root, "Style")
      .filter(isStruck)
      .map((style) => attribute(style, "ID")),
  );
  for (const cell of descendants(root, "Cell")) {
    const withdrawn = struck.has(attribute(cell, "StyleID")) ? descendants(cell, "Data") : descendants(cell, "S");
    for (const each of [...descendants(cell, "Comment"), ...withdrawn]) DomUtils.removeElement(each);
  }
  const xml = `<?xml version="1.0"?>${DomUtils.getOuterHTML(root, { xmlMode: true, encodeEntities: "utf8" })}`;
  const book = read(Buffer.from(xml), { dense: true, cellStyles: true, cellHTML: false, cellFormula: false });
  return workbookDocuments(book, { cells: new Map(), filtered: new Set() }, warn);
}

import { type CellObject, utils, type WorkBook } from "@e965/xlsx";
import { DomUtils } from "htmlparser2";
import { childAt, childrenOf, descendants, isOn, parseUnprefixed } from "./xml-elements.js";

/** What a person sees of a cell and SheetJS does not report. */
export interface Mark {
  bold?: boolean;
  struck?: boolean;
  /** What is left of text that is struck in part. */
  text?: string;
  /** A formula whose result was not saved. */
  uncalculated?: boolean;
}

export interface Marks {
  cells: Map<CellObject, Mark>;
  /** The sheets on which a filter is what hides rows. */
  filtered: Set<string>;
}

const ROW_OR_CELL = /<(?:\w+:)?(?:row\b([^>]*)>|c\b([^>]*?)(?:\/>|>(.*?)<\/(?:\w+:)?c>))/gs;
const RUN = /<(?:\w+:)?r>/;

/** Reads the marks of an XLSX or XLSM from its parts. A sheet is scanned, as its tree would not fit in memory. */
export function xlsxMarks(book: WorkBook, part: (path: string) => string): Marks {
  const marks: Marks = { cells: new Map(), filtered: new Set() };
  const styles = childAt(parseUnprefixed(part("xl/styles.xml")), "styleSheet");
  const fonts = childrenOf(childAt(styles, "fonts"), "font").map(
    (font): Mark => ({ bold: isOn(childAt(font, "b")), struck: isOn(childAt(font, "strike")) }),
  );
  const formats = childrenOf(childAt(styles, "cellXfs"), "xf").map(({ attribs }) => fonts[Number(attribs.fontId)]);
  const workbook = parseUnprefixed(part("xl/workbook.xml"));
  const links = descendants(parseUnprefixed(part("xl/_rels/workbook.xml.rels")), "Relationship");
  const results = new Map<CellObject, string | undefined>();
  descendants(workbook, "sheet").forEach(({ attribs }, index) => {
    const name = book.SheetNames[index] ?? "";
    const target = links.find((link) => link.attribs.Id === attribs.id)?.attribs.Target ?? "";
    const xml = part(target.startsWith("/") ? target.slice(1) : `xl/${target}`);
    const data = book.Sheets[name]?.["!data"] ?? [];
    if (/<(?:\w+:)?filterColumn\b/.test(xml)) marks.filtered.add(name);
    let place = { r: -1, c: -1 };
    for (const [, row, own = "", content = ""] of xml.matchAll(ROW_OR_CELL)) {
      const address = attribute(row ?? own, "r");
      if (row !== undefined) place = { r: address ? Number(address) - 1 : place.r + 1, c: -1 };
      else place = address ? utils.decode_cell(address) : { ...place, c: place.c + 1 };
      const found = data[place.r]?.[place.c];
      if (!found) continue;
      const font = formats[Number(attribute(own, "s") ?? 0)];
      const rich = [found.r, content].find((source) => typeof source === "string" && RUN.test(source));
      if (rich) marks.cells.set(found, { bold: font?.bold, text: unstruck(rich, font) });
      else if (font?.bold || font?.struck) marks.cells.set(found, font);
      if (!/<(?:\w+:)?f[ />]/.test(content)) continue;
      const result = /<(?:\w+:)?v\b[^>]*>([^<]+)/.exec(content)?.[1];
      // A formula may well give an empty text.
      const isText = /^(?:str|inlineStr)$/.test(attribute(own, "t") ?? "") && /<(?:\w+:)?(?:v|is)\b/.test(content);
      if (result !== undefined || !isText) results.set(found, result);
    }
  });
  // Some libraries save a zero for every formula, and ask that the workbook be calculated when it is opened.
  const deferred = /^(?:1|true)$/.test(descendants(workbook, "calcPr")[0]?.attribs.fullCalcOnLoad ?? "");
  const standIns = deferred && [...results.values()].every((result) => !Number(result));
  for (const [found, result] of results) {
    if (result === undefined || (standIns && result === "0")) marks.cells.set(found, { uncalculated: true });
  }
  return marks;
}

function attribute(attributes: string, name: "r" | "s" | "t"): string | undefined {
  const at = attributes.indexOf(` ${name}=`);
  return at < 0 ? undefined : /^[^"']*/.exec(attributes.slice(at + 4))?.[0];
}

/** A run with no font of its own has the cell's. A raised figure must not become a digit of the number before it. */
function unstruck(xml: string, font: Mark | undefined): string {
  return descendants(parseUnprefixed(xml), "r")
    .map((run) => {
      const own = childAt(run, "rPr");
      if (own ? isOn(childAt(own, "strike")) : font?.struck) return "";
      const text = DomUtils.textContent(childrenOf(run, "t")).replaceAll("_x000D_", "");
      return childAt(own, "vertAlign")?.attribs.val === "superscript" && /^\d/.test(text) ? `^${text}` : text;
    })
    .join("");
}

import type { Element } from "domhandler";
import type { Styles } from "./docx-styles.js";
import { type Cell, cell, type TableRow } from "./grid.js";
import { childAt, childrenOf, isOn } from "./xml-elements.js";

const WIDEST_SPAN = 64;

/** A table's cells, row by row, without those whose deletion is tracked. */
export function cellsOf(table: Element): Element[][] {
  return within(table, "tr")
    .filter((row) => !childAt(row, "trPr", "del"))
    .map((row) => within(row, "tc").filter((found) => !childAt(found, "tcPr", "cellDel")));
}

export function wordGrid(
  table: Element,
  styles: Styles,
  read: (cell: Element) => { text: string; bold: boolean },
): TableRow[] {
  const rows = cellsOf(table);
  const [styledRow, styledColumn] = [styles.setsApart(table, "firstRow"), styles.setsApart(table, "firstCol")];
  // A shade marks a header or a key only at the table's edge, and not where it is one of alternating bands.
  const isShaded = (top: number, left: number): boolean =>
    fillOf(rows[top]?.[left]) !== "" &&
    ((top === 0 && [1, 2].every((below) => fillOf(rows[below]?.at(-1)) !== fillOf(rows[0]?.at(-1)))) ||
      (left === 0 && fillOf(rows[top]?.[1]) === ""));
  let above: (Cell | undefined)[] = [];
  return rows.map((elements, top) => {
    const row = elements[0] && rowOf(elements[0]);
    const repeated = isOn(childAt(row, "trPr", "tblHeader"));
    const cells: (Cell | undefined)[] = Array(span(childAt(row, "trPr", "gridBefore"), 0)).fill(undefined);
    elements.forEach((element, left) => {
      const { text, bold } = read(element);
      const continues = (name: string): boolean => {
        const merge = childAt(element, "tcPr", name);
        return merge !== undefined && merge.attribs.val !== "restart";
      };
      const marked =
        bold || repeated || (top === 0 && styledRow) || (left === 0 && styledColumn) || isShaded(top, left);
      const merged = continues("vMerge") ? above[cells.length] : continues("hMerge") ? cells.at(-1) : undefined;
      cells.push(...Array(span(childAt(element, "tcPr", "gridSpan"), 1)).fill(merged ?? cell(text, marked)));
    });
    above = cells;
    return { number: top + 1, cells };
  });
}

/** Rows and cells may be wrapped in content controls. */
function within(parent: Element, name: string): Element[] {
  return childrenOf(parent).flatMap((child) => {
    if (child.name === name) return [child];
    return ["sdt", "sdtContent", "customXml"].includes(child.name) ? within(child, name) : [];
  });
}

function rowOf(element: Element): Element {
  return element.name === "tr" ? element : rowOf(element.parent as Element);
}

function fillOf(element: Element | undefined): string {
  return (childAt(element, "tcPr", "shd")?.attribs.fill ?? "").replace(/^(?:auto|ffffff)$/i, "");
}

function span(element: Element | undefined, least: number): number {
  return Math.min(Math.max(Math.trunc(Number(element?.attribs.val)) || 0, least), WIDEST_SPAN);
}

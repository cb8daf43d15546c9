import { type ChildNode, type Element, isTag, isText } from "domhandler";
import { DomUtils } from "htmlparser2";
import { type Block, labelled, oneLine, paragraph } from "./blocks.js";
import { type Cell, cell, type TableRow } from "./grid.js";
import { flatText } from "./html-inline.js";
import { tableBlocks } from "./table.js";
import { childrenOf } from "./xml-elements.js";

const WIDEST_SPAN = 1000;

/** Undefined for a table that only places text, as in old pages and e-mails: that has no columns to be named after. */
export function htmlTableBlocks(table: Element): Block[] | undefined {
  const rows = rowElements(table);
  if (isLayout(table, rows.map(cellElements))) return undefined;
  const caption = oneLine(childrenOf(table, "caption").map(flatText).join(" "));
  return labelled(caption, [...(caption ? [paragraph(caption)] : []), ...tableBlocks(tableRows(rows))]);
}

function isLayout(table: Element, rows: Element[][]): boolean {
  if (table.attribs.role === "presentation" || rows.every((cells) => cells.length < 2)) return true;
  if (rows.some((cells) => cells.some(({ name }) => name === "th"))) return false;
  return rows.length < 2 || DomUtils.existsOne(({ name }) => /^(?:table|h[12])$/.test(name), table.children);
}

function tableRows(elements: Element[]): TableRow[] {
  const grid = elements.map((): (Cell | undefined)[] => []);
  elements.forEach((row, top) => {
    const marked = partOf(row) === "thead" || "data-bold" in row.attribs;
    let left = 0;
    for (const element of cellElements(row)) {
      while (left in (grid[top] ?? [])) left++;
      const text = flatText(element).trim() || pictured(element);
      const value = cell(text, marked || element.name === "th" || isBold(element));
      const right = left + span(element.attribs.colspan);
      for (const cells of grid.slice(top, top + span(element.attribs.rowspan))) {
        for (let column = left; column < right; column++) cells[column] = value;
      }
      left = right;
    }
  });
  return grid.map((cells, index) => ({ number: index + 1, cells }));
}

/** A table of features says yes and no with pictures of ticks and crosses. */
function pictured(element: Element): string {
  return DomUtils.findAll(() => true, [element])
    .map(({ attribs }) => attribs.alt ?? attribs["aria-label"] ?? "")
    .join(" ");
}

/** A browser shows the head first and the foot last, wherever they were written. */
function rowElements(parent: Element): Element[] {
  const rank = (row: Element): number => Number(partOf(row) === "tfoot") - Number(partOf(row) === "thead");
  return childrenOf(parent)
    .flatMap((child) => (child.name === "tr" ? [child] : rowElements(child)))
    .sort((a, b) => rank(a) - rank(b));
}

function partOf({ parent }: Element): string | undefined {
  return parent && isTag(parent) ? parent.name : undefined;
}

function cellElements(row: Element): Element[] {
  return childrenOf(row).filter(({ name }) => name === "td" || name === "th");
}

function span(attribute: string | undefined): number {
  return Math.min(Math.max(Math.trunc(Number(attribute)) || 1, 1), WIDEST_SPAN);
}

function isBold(node: ChildNode): boolean {
  if (!isTag(node)) return !isText(node) || !node.data.trim();
  if (node.name === "b" || node.name === "strong" || "data-bold" in node.attribs) return true;
  return /\S/.test(DomUtils.textContent(node)) ? node.children.every(isBold) : node.name !== "td";
}

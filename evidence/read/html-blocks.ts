import { type ChildNode, type Element, isTag, isText } from "domhandler";
import { DomUtils } from "htmlparser2";
import { type Block, heading, oneLine, paragraph } from "./blocks.js";
import { type Cell, cell, type TableRow } from "./grid.js";
import { tableBlocks } from "./table.js";

const BLOCK_TAGS = new Set(
  `address article aside blockquote body button caption center dd details div dl dt fieldset figcaption figure footer
   form h1 h2 h3 h4 h5 h6 header hr legend li main nav ol p pre section summary table td th tr ul`.split(/\s+/),
);
const INVISIBLE = /[\u00ad\u200b]/g;
const WIDEST_SPAN = 1000;

/** The headings, paragraphs, list items and tables of some HTML, in reading order. */
export function htmlBlocks(nodes: ChildNode[]): Block[] {
  const blocks: Block[] = [];
  const itemNumbers = new Map<unknown, number>();
  let pending = "";
  let marker = "";

  function endParagraph(): void {
    const text = pending.replace(INVISIBLE, "").split("\n").map(oneLine).filter(Boolean).join("\n");
    pending = "";
    if (!text) return;
    blocks.push(paragraph(marker + text));
    marker = "";
  }

  function listMarker({ parent }: Element): string {
    if (!parent || !isTag(parent) || parent.name !== "ol") return "- ";
    const number = itemNumbers.get(parent) ?? (Number(parent.attribs.start) || 1);
    itemNumbers.set(parent, number + 1);
    return `${number}. `;
  }

  function visit(node: ChildNode): void {
    if (isText(node)) pending += node.data.replace(/\s+/g, " ");
    if (!isTag(node)) return;
    if (!BLOCK_TAGS.has(node.name)) {
      pending += inlineMark(node);
      node.children.forEach(visit);
      return;
    }
    endParagraph();
    if (node.name === "li") marker = listMarker(node);
    const whole = wholeBlocks(node);
    if (whole) for (const block of whole) blocks.push(block);
    else node.children.forEach(visit);
    endParagraph();
    if (node.name === "li") marker = "";
  }

  nodes.forEach(visit);
  endParagraph();
  return blocks;
}

/** Elements that are read as a whole rather than child by child. */
function wholeBlocks(element: Element): Block[] | undefined {
  if (element.name === "table" && !isLayout(element)) {
    const captions = children(element, "caption").map((caption) => paragraph(oneLine(flatText(caption))));
    return [...captions, ...tableBlocks(tableRows(element))];
  }
  if (element.name === "pre") return [paragraph(flatText(element).replace(/^\n+/, "").trimEnd())];
  if (!/^h[1-6]$/.test(element.name)) return undefined;
  const title = oneLine(flatText(element)).replace(/ ?¶$/, "");
  return title ? [heading(Number(element.name.slice(1)), title)] : [];
}

/** Without a mark, 10<sup>3</sup> would read as 103. */
function inlineMark(element: Element): string {
  if (element.name === "br") return "\n";
  return element.name === "sup" && /^[-−]?\d/.test(DomUtils.textContent(element)) ? "^" : "";
}

function flatText(node: ChildNode): string {
  if (isText(node)) return node.data.replace(INVISIBLE, "");
  if (!isTag(node)) return "";
  const text = node.children.map(flatText).join("");
  return BLOCK_TAGS.has(node.name) && node.name !== "pre" ? `${text}\n` : inlineMark(node) + text;
}

/** Old pages and e-mails use tables to place text, which then has no columns to be named after. */
function isLayout(table: Element): boolean {
  const rows = rowElements(table).map((row) => children(row, "td", "th"));
  if (table.attribs.role === "presentation" || rows.every((cells) => cells.length < 2)) return true;
  if (rows.some((cells) => cells.some(({ name }) => name === "th"))) return false;
  return rows.length < 2 || DomUtils.existsOne(({ name }) => /^(?:table|h[12])$/.test(name), table.children);
}

function tableRows(table: Element): TableRow[] {
  const elements = rowElements(table);
  const grid = elements.map((): (Cell | undefined)[] => []);
  elements.forEach((row, top) => {
    const inHead = row.parent !== null && isTag(row.parent) && row.parent.name === "thead";
    let left = 0;
    for (const element of children(row, "td", "th")) {
      while (left in (grid[top] ?? [])) left++;
      const value = cell(flatText(element), inHead || element.name === "th" || isBold(element));
      const right = left + span(element.attribs.colspan);
      for (const cells of grid.slice(top, top + span(element.attribs.rowspan))) {
        for (let column = left; column < right; column++) cells[column] = value;
      }
      left = right;
    }
  });
  return grid.map((cells, index) => ({ number: index + 1, cells }));
}

function rowElements(parent: Element): Element[] {
  return parent.children.filter(isTag).flatMap((child) => (child.name === "tr" ? [child] : rowElements(child)));
}

function children(parent: Element, ...names: string[]): Element[] {
  return parent.children.filter(isTag).filter(({ name }) => names.includes(name));
}

function span(attribute: string | undefined): number {
  return Math.min(Math.max(Math.trunc(Number(attribute)) || 1, 1), WIDEST_SPAN);
}

function isBold(node: ChildNode): boolean {
  if (!isTag(node)) return !isText(node) || !node.data.trim();
  return node.name === "b" || node.name === "strong" || node.children.every(isBold);
}

import { type ChildNode, type Element, isTag, isText } from "domhandler";
import { type Block, heading, labelled, oneLine, paragraph } from "./blocks.js";
import { BLOCK_TAGS, flatText, INVISIBLE, inlineMark, replacement } from "./html-inline.js";
import { htmlTableBlocks } from "./html-tables.js";
import { removeUnseen } from "./html-unseen.js";
import { type Numerals, numeral } from "./numerals.js";
import { childrenOf } from "./xml-elements.js";

const LIST_TYPES: Record<string, Numerals> = { a: "lower-alpha", A: "upper-alpha", i: "lower-roman", I: "upper-roman" };
/** Each of these governs what follows it in its parent. */
const TERMS = new Set(["dt", "summary", "legend"]);

/** The headings, paragraphs, list items and tables of some HTML, in reading order, without what is not seen. */
export function htmlBlocks(nodes: ChildNode[]): Block[] {
  return shownBlocks(removeUnseen(nodes));
}

/** For nodes that `removeUnseen` has been through. */
export function shownBlocks(nodes: ChildNode[]): Block[] {
  const blocks: Block[] = [];
  const itemNumbers = new Map<unknown, number>();
  let pending = "";
  let marker = "";

  function endParagraph(): void {
    const text = pending.replace(INVISIBLE, "").split("\n").map(oneLine).filter(Boolean).join("\n");
    pending = "";
    if (!text) return;
    // A box that stands in a block of its own belongs to the words after it.
    if (/^[☐☒]$/.test(text)) marker += `${text} `;
    else {
      blocks.push(paragraph(marker + text));
      marker = "";
    }
  }

  function listMarker({ parent, attribs }: Element): string {
    if (!parent || !isTag(parent) || parent.name !== "ol") return "- ";
    const step = "reversed" in parent.attribs ? -1 : 1;
    const first = (): number => integer(parent.attribs.start) ?? (step < 0 ? childrenOf(parent, "li").length : 1);
    const number = integer(attribs.value) ?? itemNumbers.get(parent) ?? first();
    itemNumbers.set(parent, number + step);
    return `${numeral(number, numeralsOf({ ...parent.attribs, ...attribs }))}. `;
  }

  function visitAll(children: ChildNode[]): void {
    let term: { texts: string[]; from: number } | undefined;
    const endTerm = (): void => {
      if (!term) return;
      endParagraph();
      for (const block of governed(term.texts.join(", "), blocks.splice(term.from))) blocks.push(block);
    };
    for (const child of children) {
      if (!isTag(child) || !TERMS.has(child.name)) {
        visit(child);
        continue;
      }
      endParagraph();
      const text = oneLine(flatText(child));
      // Several terms may share one definition.
      if (term?.from === blocks.length && !isAfterDefinition(child)) term.texts.push(text);
      else {
        endTerm();
        term = { texts: [text], from: blocks.length };
      }
    }
    endTerm();
  }

  function visit(node: ChildNode): void {
    if (isText(node)) pending += node.data.replace(/\s+/g, " ");
    if (!isTag(node)) return;
    const isBlock = BLOCK_TAGS.has(node.name);
    if (isBlock) endParagraph();
    if (node.name === "li") marker = listMarker(node);
    const replaced = replacement(node);
    pending += replaced ?? inlineMark(node);
    const whole = isBlock ? wholeBlocks(node, marker) : undefined;
    if (whole) for (const block of whole) blocks.push(block);
    else if (replaced === undefined) visitAll(node.name === "dl" ? node.children.flatMap(closedAtTerm) : node.children);
    if (isBlock) endParagraph();
    if (node.name === "li" || whole) marker = "";
  }

  visitAll(nodes);
  endParagraph();
  return blocks;
}

/** A term begins the first paragraph of its definition, so that the two are quoted together, and labels the rest. */
function governed(term: string, [first, ...rest]: Block[]): Block[] {
  if (!term) return first ? [first, ...rest] : [];
  if (first?.kind !== "prose" || first.labels || /^(?:-|\w+\.) /.test(first.text)) {
    return labelled(term, [paragraph(term), ...(first ? [first] : []), ...rest]);
  }
  return labelled(term, [{ ...first, text: `${term}${/[:?.!：？]$/.test(term) ? "" : ":"} ${first.text}` }, ...rest]);
}

/** A term ends the definition before it, though the parser may have put it inside one whose end tags were left out. */
function closedAtTerm(node: ChildNode): ChildNode[] {
  if (!isTag(node) || (node.name !== "dd" && node.name !== "p")) return [node];
  const children = node.children.flatMap(closedAtTerm);
  const at = children.findIndex((child) => isTag(child) && child.name === "dt");
  if (at < 0) return [node];
  node.children = children.slice(0, at);
  return [node, ...children.slice(at)];
}

function isAfterDefinition({ prev }: ChildNode): boolean {
  return prev !== null && (isTag(prev) ? prev.name !== "dt" : isAfterDefinition(prev));
}

/** Elements that are read as a whole rather than child by child. */
function wholeBlocks(element: Element, marker: string): Block[] | undefined {
  if (element.name === "table") return htmlTableBlocks(element);
  if (element.name === "pre") return [paragraph(flatText(element).replace(/^\n+/, "").trimEnd())];
  if (!/^h[1-6]$/.test(element.name)) return undefined;
  const title = oneLine(flatText(element)).replace(/ ?¶$/, "");
  return title ? [heading(Number(element.name.slice(1)), marker.replace("- ", "") + title)] : [];
}

function numeralsOf({ type = "", "data-list": style = "" }: Record<string, string>): Numerals {
  const [, letterCase, kind] = /(lower|upper)-(alpha|latin|roman)/.exec(style) ?? [];
  if (!kind) return LIST_TYPES[type] ?? "decimal";
  return `${letterCase === "upper" ? "upper" : "lower"}-${kind === "roman" ? "roman" : "alpha"}`;
}

function integer(text: string | undefined): number | undefined {
  return /^-?\d+$/.test(text?.trim() ?? "") ? Number(text) : undefined;
}

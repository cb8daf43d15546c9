import type { Block } from "./blocks.js";
import type { Warn } from "./reader.js";

/** One pass finds whichever begins first, so that a comment in code and code in a comment are both taken rightly. */
const MARKUP = new RegExp(
  [
    /^[ \t>]*(?<fence>`{3,}(?=[^`\n]*$)|~{3,}).*\n(?:[\s\S]*?^[ \t>]*\k<fence>[`~]*[ \t]*$|[\s\S]*)/,
    /(?<!`)(?<ticks>`+)(?!`)(?:[^\n]|\n(?!\n)){1,2000}?(?<!`)\k<ticks>(?!`)|\\./,
    /(?<unseen><!--[\s\S]*?-->|\{\/\*[\s\S]*?\*\/\}|^\[[^\]\n]*\]: *(?:#|<>) +[("'].*$)/,
    /(?<struck>~~(?![\s~])(?:[^\n]|\n(?!\n)){1,5000}?(?<!\s)~~ ?)/,
    /<(?<tag>table|del|s|strike|script|style|template|[a-z]\w*(?=[^<>]*\s(?:hidden|style)\b))(?:\s[^<>]*)?>/,
  ]
    .map(({ source }) => source)
    .join("|"),
  "gim",
);
const ITEM = /^( *)(\d{1,9})(?=[.)] )/;

/** Markdown without its comments and its struck or hidden text. A table that is written in HTML comes as blocks. */
export async function shownParts(text: string, warn: Warn): Promise<(string | Block[])[]> {
  const parts: (string | Block[])[] = [];
  let kept = "";
  let at = 0;
  for (const { 0: found, index, groups: { unseen, struck, tag } = {} } of text.matchAll(MARKUP)) {
    if (index < at || !(unseen || struck || tag) || isIndentedCode(text, index)) continue;
    const end = tag ? endOfElement(text, index, tag) : index + found.length;
    if (end === undefined) continue;
    kept += text.slice(at, index);
    at = end;
    if (struck?.endsWith(" ") && /\S$/.test(kept.slice(-1))) kept += " ";
    if (!tag) continue;
    const shown = await shownOf(text.slice(index, end), tag, warn);
    if (typeof shown === "string") kept += shown;
    else {
      parts.push(renumbered(kept.replace(/(?<=[^\n])$/, "\n")), shown);
      kept = "";
    }
  }
  return [...parts, renumbered(kept + text.slice(at))];
}

function isIndentedCode(text: string, index: number): boolean {
  const above = text.slice(Math.max(0, index - 2000), index + 1);
  return /(?:^|\n)(?![-*+\s]|\d+[.)] |<).*\n\n+(?:(?: {4}|\t).*\n+)*(?: {4}|\t).*$/.test(above);
}

function endOfElement(text: string, start: number, tag: string): number | undefined {
  let depth = 0;
  for (const { 0: found, 1: closing, index } of text
    .slice(start)
    .matchAll(new RegExp(`<(/?)${tag}(?:\\s[^<>]*)?>`, "gi"))) {
    depth += closing ? -1 : 1;
    if (depth === 0) return start + index + found.length;
  }
  return undefined;
}

async function shownOf(html: string, tag: string, warn: Warn): Promise<string | Block[]> {
  const [{ DomUtils, parseDocument }, { htmlBlocks }, { removeUnseen }] = await Promise.all([
    import("htmlparser2"),
    import("./html-blocks.js"),
    import("./html-unseen.js"),
  ]);
  const page = parseDocument(html, { decodeEntities: tag.toLowerCase() === "table" });
  const before = DomUtils.textContent(page);
  const nodes = removeUnseen(page.children, warn);
  if (tag.toLowerCase() === "table") return htmlBlocks(nodes);
  const after = DomUtils.textContent(nodes);
  return after === before ? html : after;
}

/** A list counts up from its first number whatever the others are, and many people write "1." before every item. */
function renumbered(text: string): string {
  const counts = new Map<number, number>();
  let fenced = false;
  let afterBlank = true;
  return text.replace(/^.*$/gm, (line) => {
    const isFence = /^\s*(?:```|~~~)/.test(line);
    if (isFence) fenced = !fenced;
    else if (fenced) return line;
    const [, spaces, digits] = ITEM.exec(line) ?? [];
    const indent = line.search(/\S/);
    const ends = digits === undefined && indent >= 0 && (afterBlank || isFence || /^\s*(?:[-*+] |#|>)/.test(line));
    afterBlank = indent < 0;
    for (const depth of counts.keys()) {
      if ((ends && depth >= indent) || (digits !== undefined && depth > indent + 1)) counts.delete(depth);
    }
    if (digits === undefined) return line;
    const before = counts.get(indent);
    // Only a number that fails to count up is replaced: one that jumps was meant, and is what its author will cite.
    const number = before !== undefined && Number(digits) <= Math.min(before, 1) ? before + 1 : Number(digits);
    counts.set(indent, number);
    return number === Number(digits) ? line : line.replace(ITEM, `${spaces}${number}`);
  });
}

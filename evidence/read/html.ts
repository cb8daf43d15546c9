import { type Document, type Element, isTag } from "domhandler";
import { DomUtils, parseDocument } from "htmlparser2";
import { layOut, oneLine } from "./blocks.js";
import { decode } from "./decode.js";
import { htmlBlocks } from "./html-blocks.js";
import type { ParsedDocument, SourceFile, Warn } from "./reader.js";

const CHARSET = /<(?:meta\s[^>]*charset|\?xml\s[^>]*encoding)\s*=\s*["']?([\w-]+)/i;
const NEVER_SHOWN = new Set(["script", "style", "template", "title", "svg", "iframe", "select", "noscript"]);
const NAVIGATION_ROLES = new Set(["navigation", "menu", "menubar", "search"]);
const MARGINS = new Set(["header", "footer", "aside"]);
const MARGIN_NAME = /(?:^|[\s_-])(?:nav|navbar|navigation|menu|sidebar|breadcrumbs?|toc|header|footer|skip)/i;

/**
 * Takes away only what is known to be navigation. Choosing "the article" instead, as reader modes do, loses the
 * short paragraphs, lists and tables that policies are made of.
 */
export async function readHtml(file: SourceFile, warn: Warn): Promise<ParsedDocument[]> {
  const declared = CHARSET.exec(Buffer.from(file.bytes.subarray(0, 4096)).toString("latin1"))?.[1];
  const page = parseDocument(await decode(file, warn, declared), { recognizeSelfClosing: true });
  const title = DomUtils.findOne((found) => found.name === "title" && !within(found, "svg"), page.children);
  remove(page, (found) => NEVER_SHOWN.has(found.name) || isHidden(found));
  const whole = DomUtils.textContent(page).trim().length;
  // A tag that was never closed can hold the whole page.
  remove(page, (found) => isNavigation(found) && DomUtils.textContent(found).trim().length < whole);
  const laidOut = layOut(htmlBlocks(page.children));
  return [{ ...laidOut, title: (title && oneLine(DomUtils.textContent(title))) || laidOut.title }];
}

function remove(parent: Document | Element, unwanted: (element: Element) => boolean): void {
  parent.children = parent.children.filter((child) => !isTag(child) || !unwanted(child));
  for (const child of parent.children) if (isTag(child)) remove(child, unwanted);
}

/** Tabs and accordions are hidden until a click, but are content. */
function isHidden({ attribs }: Element): boolean {
  if (attribs.role === "tabpanel" || attribs.role === "region" || attribs.hidden === "until-found") return false;
  return "hidden" in attribs;
}

function isNavigation(element: Element): boolean {
  const { role = "", id = "", class: classes = "" } = element.attribs;
  const declared = element.name === "nav" || NAVIGATION_ROLES.has(role);
  if (!declared && !MARGINS.has(element.name) && !MARGIN_NAME.test(`${id} ${classes}`)) return false;
  if (DomUtils.existsOne(({ name }) => ["main", "article", "h1"].includes(name), element.children)) return false;
  if (declared) return true;
  if (/^h\d$/.test(element.name) || within(element, "table")) return false;
  const length = (node: Element): number => DomUtils.textContent(node).replace(/\s/g, "").length;
  const links = DomUtils.findAll(
    ({ name, attribs }) => name === "a" && !/^(?:mailto|tel):/.test(attribs.href ?? ""),
    [element],
  );
  return links.reduce((sum, link) => sum + length(link), 0) > 0.6 * length(element);
}

function within({ parent }: Element, name: string): boolean {
  return parent !== null && isTag(parent) && (parent.name === name || within(parent, name));
}

import { type Document, type Element, isTag } from "domhandler";
import { DomUtils, parseDocument } from "htmlparser2";
import { layOut, oneLine } from "./blocks.js";
import { decode } from "./decode.js";
import { shownBlocks } from "./html-blocks.js";
import { removeUnseen } from "./html-unseen.js";
import type { ParsedDocument, SourceFile, Warn } from "./reader.js";

const CHARSET = /<(?:meta\s[^>]*charset|\?xml\s[^>]*encoding)\s*=\s*["']?([\w-]+)/i;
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
  const name = title && oneLine(DomUtils.textContent(title));
  page.children = removeUnseen(page.children, warn);
  const hasMain = DomUtils.existsOne((found) => found.name === "main" || found.attribs.role === "main", page.children);
  const whole = DomUtils.textContent(page).trim().length;
  // A tag that was never closed can hold the whole page.
  remove(page, (found) => isNavigation(found, hasMain) && DomUtils.textContent(found).trim().length < whole);
  const laidOut = layOut(shownBlocks(page.children));
  return [{ ...laidOut, title: name || laidOut.title }];
}

function remove(parent: Document | Element, unwanted: (element: Element) => boolean): void {
  parent.children = parent.children.filter((child) => !isTag(child) || !unwanted(child));
  for (const child of parent.children) if (isTag(child)) remove(child, unwanted);
}

/** The foot of a site, which stands under each of its pages, as against the foot of an article or of a lone page. */
function isSiteFooter(element: Element, hasMain: boolean): boolean {
  if (element.attribs.role === "contentinfo") return true;
  const inContent = ["main", "article", "section", "blockquote", "figure"].some((name) => within(element, name));
  return element.name === "footer" && !inContent && (hasMain || DomUtils.textContent(element).includes("©"));
}

/** A table of contents: a list of nothing but links to places on this page. */
function isContents(element: Element): boolean {
  if (element.name !== "ul" && element.name !== "ol") return false;
  const links = DomUtils.findAll(({ attribs }) => /^#./.test(attribs.href ?? ""), element.children);
  return links.length > 1 && links.reduce((sum, link) => sum + lengthOf(link), 0) === lengthOf(element);
}

function lengthOf(element: Element): number {
  return DomUtils.textContent(element).replace(/\s/g, "").length;
}

function isNavigation(element: Element, hasMain: boolean): boolean {
  const { role = "", id = "", class: classes = "" } = element.attribs;
  const declared =
    element.name === "nav" || NAVIGATION_ROLES.has(role) || isSiteFooter(element, hasMain) || isContents(element);
  if (!declared && !MARGINS.has(element.name) && !MARGIN_NAME.test(`${id} ${classes}`)) return false;
  if (DomUtils.existsOne(({ name }) => ["main", "article", "h1"].includes(name), element.children)) return false;
  if (declared) return true;
  if (/^h\d$/.test(element.name) || within(element, "table")) return false;
  const links = DomUtils.findAll(
    ({ name, attribs }) => name === "a" && !/^(?:mailto|tel):/.test(attribs.href ?? ""),
    [element],
  );
  return links.reduce((sum, link) => sum + lengthOf(link), 0) > 0.6 * lengthOf(element);
}

function within({ parent }: Element, name: string): boolean {
  return parent !== null && isTag(parent) && (parent.name === name || within(parent, name));
}

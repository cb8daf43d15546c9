import { posix } from "node:path";
import type { Element } from "domhandler";
import { DomUtils } from "htmlparser2";
import { oneLine } from "../blocks.js";
import { decode } from "../decode.js";
import { readHtml } from "../html.js";
import { joinDocuments } from "../join-documents.js";
import { readMetadata } from "../metadata.js";
import { type ParsedDocument, type SourceFile, unreadable, type Warn } from "../reader.js";
import { openPackage, type Package, resolvePart } from "../zip.js";
import { attribute, child, descendants, elements } from "./xml-tree.js";

/** The chapters in reading order, without the table of contents. */
export async function readEpub(file: SourceFile, warn: Warn): Promise<ParsedDocument[]> {
  const book = await openPackage(file, warn);
  const path = attribute(descendants(await book.xml("META-INF/container.xml"), "rootfile")[0], "full-path") ?? "";
  const contents = await book.xml(path);
  if (!contents) throw new Error("it has no list of chapters");
  const locked = descendants(await book.xml("META-INF/encryption.xml"), "CipherReference").map((each) =>
    resolvePart("", attribute(each, "URI")),
  );
  const items = new Map(elements(child(contents, "manifest")).map((item) => [item.attribs.id, item.attribs]));
  const chapters: ParsedDocument[] = [];
  for (const { attribs } of elements(child(contents, "spine"), "itemref")) {
    const { href, properties = "", "media-type": type = "" } = items.get(attribs.idref) ?? {};
    const chapter = resolvePart(path, href);
    if (locked.includes(chapter)) throw unreadable(file, "is protected by DRM. Ingest a copy without it.");
    if (properties.split(" ").includes("nav") || type.startsWith("image/")) continue;
    const bytes = await withStyles(book, chapter, file, warn);
    if (bytes) chapters.push(...(await readHtml({ ...file, bytes }, warn)));
    else warn(`lacks its chapter ${posix.basename(chapter)}. Fetch the book again.`);
  }
  const about = (name: string): string | undefined => textOf(descendants(child(contents, "metadata"), name)[0]);
  const { title, date } = readMetadata({ title: about("title"), date: about("date") }, file, warn);
  return [{ ...joinDocuments(chapters), title, date }];
}

/** A book's style sheets say what is struck or hidden, so each is put in the chapter that links to it. */
async function withStyles(book: Package, path: string, file: SourceFile, warn: Warn): Promise<Buffer | undefined> {
  const bytes = await book.bytes(path);
  if (!bytes) return undefined;
  const html = await decode({ ...file, bytes }, warn);
  let styles = "";
  for (const [, href] of html.matchAll(/<link\b[^<>]*\bhref=["']([^"']+\.css)["']/gi)) {
    styles += `<style>${(await book.bytes(resolvePart(path, href))) ?? ""}</style>`;
  }
  return Buffer.from(styles + html);
}

function textOf(element: Element | undefined): string | undefined {
  return element && oneLine(DomUtils.textContent(element));
}

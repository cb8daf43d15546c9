import { parseDocument } from "htmlparser2";
import { type Block, layOut, oneLine } from "../blocks.js";
import { htmlBlocks } from "../html-blocks.js";
import type { ParsedDocument } from "../reader.js";

/** Many readers write plain HTML, so that headings and tables come out alike in every format. */
export function fromHtml(html: string): ParsedDocument {
  return layOut(blocksOfHtml(html));
}

export function blocksOfHtml(html: string): Block[] {
  return htmlBlocks(parseDocument(html.normalize("NFC")).children);
}

export function escapeHtml(text: string): string {
  return text.replaceAll("&", "&amp;").replaceAll("<", "&lt;");
}

/** Footnotes follow the text, each after the number that marks its place. */
export function notesHtml(notes: string[]): string {
  return notes.length > 0 ? `<h1>Notes</h1><ol>${notes.map((note) => `<li>${note}</li>`).join("")}</ol>` : "";
}

/** How a run of text looks, as far as that changes what it says. */
export interface Look {
  /** Struck, deleted or hidden. */
  withdrawn?: boolean;
  /** A table's header is often marked in no other way. */
  bold?: boolean;
  raised?: boolean;
}

export function runHtml(text: string, { withdrawn, bold, raised }: Look): string {
  if (withdrawn || !text) return "";
  const html = raised ? `<sup>${escapeHtml(text)}</sup>` : escapeHtml(text);
  return (bold ? `<b>${html}</b>` : html).replaceAll("\n", "<br>");
}

/** A list's number or bullet is left out with an item that has no text left. */
export function paragraphHtml(html: string, { marker, level }: { marker?: string; level?: number } = {}): string {
  if (!plainText(html)) return "";
  const tag = level ? `h${Math.min(level, 6)}` : "p";
  return `<${tag}>${marker ? `${escapeHtml(marker)} ` : ""}${html}</${tag}>`;
}

/** Only for HTML that was written by the functions here. */
export function plainText(html: string): string {
  return oneLine(
    html
      .replace(/<(?:br|\/p|\/h\d)>/g, " ")
      .replace(/<[^>]*>/g, "")
      .replaceAll("&lt;", "<")
      .replaceAll("&amp;", "&"),
  );
}

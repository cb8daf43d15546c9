import { fromHtml, notesHtml } from "../markup/from-html.js";
import type { ParsedDocument, SourceFile, Warn } from "../reader.js";
import { openDocument } from "./open.js";
import { createTextWriter } from "./text.js";

export async function readOdt(file: SourceFile, warn: Warn): Promise<ParsedDocument[]> {
  const document = await openDocument(file, "text", warn);
  const { html, notes } = createTextWriter(document, warn);
  return [fromHtml(html(document.body) + notesHtml(notes))];
}

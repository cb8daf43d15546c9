import type { Section } from "../document.js";
import type { ParsedDocument } from "./reader.js";

/** One document of several pieces, such as a book's chapters. The first piece gives the title and the like. */
export function joinDocuments(pieces: ParsedDocument[]): ParsedDocument {
  const sections: Section[] = [];
  let text = "";
  let gap = "";
  for (const piece of pieces) {
    text += gap;
    for (const section of piece.sections) {
      sections.push({ ...section, start: section.start + text.length, end: section.end + text.length });
    }
    text += piece.text;
    gap = !piece.text || piece.text.endsWith("\n\n") ? "" : "\n\n";
  }
  return { ...pieces[0], text, sections };
}

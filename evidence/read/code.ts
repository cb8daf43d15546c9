import type { Section } from "../document.js";
import { decode } from "./decode.js";
import type { ParsedDocument, SourceFile, Warn } from "./reader.js";

/** In most languages, a definition begins at the margin after a blank line. */
const BEFORE_DEFINITION = /(?<=\n\n)(?=\S)/;

/** Source code stays as it was written, comments included, and is cited by its lines. */
export async function readCode(file: SourceFile, warn: Warn): Promise<ParsedDocument[]> {
  const text = await decode(file, warn);
  const sections: Section[] = [];
  let start = 0;
  let line = 1;
  for (const stretch of text.split(BEFORE_DEFINITION)) {
    const code = stretch.trimEnd();
    const last = line + lineEnds(code);
    const location = last === line ? `line ${line}` : `lines ${line}-${last}`;
    if (code) sections.push({ start, end: start + code.length, location, kind: "page" });
    start += stretch.length;
    line += lineEnds(stretch);
  }
  return [{ text, sections }];
}

function lineEnds(text: string): number {
  return text.split("\n").length - 1;
}

import { FourfoldError, messageOf } from "../../core/errors.js";
import { cleanText } from "../../core/json.js";
import { FORMATS, formatOf } from "./formats.js";
import { FILE_LIMITS } from "./limits.js";
import { type ParsedDocument, type ParsedFile, type SourceFile, tooLarge, unreadable } from "./reader.js";

/** Reads a file on the calling thread. Whatever is wrong with the file, it throws a FourfoldError that names it. */
export async function parseFile(file: SourceFile): Promise<ParsedFile> {
  const format = formatOf(file.name);
  if (!format) throw unsupported(file);
  if (file.bytes.length === 0) throw unreadable(file, "is empty. Remove it, or fetch it again.");
  const read = await format.load();
  const warnings = new Set<string>();
  const found = await read(file, (predicate) => warnings.add(`${file.name} ${predicate}`)).catch((error: unknown) => {
    if (error instanceof FourfoldError) throw error;
    const cause = messageOf(error).replace(/\s+/g, " ").slice(0, 120);
    throw unreadable(file, `is corrupt, or is not ${format.label} (${cause}). Open it and save it again.`);
  });
  const documents = found.filter(({ id, text }) => id !== undefined || /\S/.test(text));
  if (documents.length === 0) throw unreadable(file, "holds no text. Remove it, or export it again with its text.");
  if (documents.reduce((sum, { text }) => sum + text.length, 0) > FILE_LIMITS.characters) {
    throw tooLarge(file, `holds more than ${FILE_LIMITS.characters.toLocaleString("en")} characters of text`);
  }
  return { documents: documents.map(clean), warnings: [...warnings] };
}

export function unsupported(file: Pick<SourceFile, "name">): FourfoldError {
  const extensions = FORMATS.flatMap((format) => format.extensions).join(" ");
  return unreadable(file, `is not of a supported type. Save it as one of: ${extensions}`);
}

function clean(document: ParsedDocument): ParsedDocument {
  const { id, title, text, sections, roles, sourceType, url } = document;
  return {
    ...document,
    id: id && cleanText(id),
    title: title && cleanText(title),
    text: cleanText(text),
    sections: sections.map((section) => ({ ...section, location: cleanText(section.location) })),
    roles: roles?.map(cleanText),
    sourceType: sourceType && cleanText(sourceType),
    url: url && cleanText(url),
  };
}

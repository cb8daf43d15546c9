import { FourfoldError, messageOf } from "../../core/errors.js";
import { cleanText } from "../../core/json.js";
import { FORMATS, type Format, formatOf } from "./formats.js";
import { FILE_LIMITS } from "./limits.js";
import {
  type Enclosure,
  type ParsedDocument,
  type ParsedFile,
  type SourceFile,
  tooDeep,
  tooLarge,
  unreadable,
} from "./reader.js";

/** Reads a file on the calling thread. Whatever is wrong with the file, it throws a FourfoldError that names it. */
export async function parseFile(
  file: SourceFile,
  { formats = FORMATS, renewTime = () => {} }: { formats?: Format[]; renewTime?: () => void } = {},
): Promise<ParsedFile> {
  const format = formatOf(file.name, formats);
  if (!format) throw unsupported(file, formats);
  if (file.bytes.length === 0) throw unreadable(file, "is empty. Remove it, or fetch it again.");
  const read = await format.load();
  const warnings = new Set<string>();
  const enclosures: Enclosure[] = [];
  const warn = (predicate: string): void => void warnings.add(`${file.name} ${predicate}`);
  const found = await read(file, warn, { enclose: (each) => enclosures.push(each), renewTime }).catch(
    (error: unknown) => {
      if (error instanceof FourfoldError) throw error;
      if (error instanceof RangeError && error.message.includes("call stack")) throw tooDeep(file);
      // A parser that runs off the end of its input says only what went wrong inside it.
      const ranOff = error instanceof TypeError || error instanceof RangeError;
      const cause = ranOff ? "a part of it is missing or damaged" : messageOf(error).replace(/\s+/g, " ").slice(0, 120);
      throw unreadable(file, `is corrupt, or is not ${format.label} (${cause}). Open it and save it again.`);
    },
  );
  const documents = found.filter(({ id, text }) => id !== undefined || /\S/.test(text));
  if (documents.length + enclosures.length === 0)
    throw unreadable(file, "holds no text. Remove it, or export it again with its text.");
  if (lengthOf(documents) > FILE_LIMITS.characters) throw tooMuchText(file);
  return { documents: documents.map(clean), warnings: [...warnings], enclosures };
}

export function unsupported(file: Pick<SourceFile, "name">, formats: Format[]): FourfoldError {
  const labels = [...new Set(formats.map(({ label }) => label))].join(", ");
  return unreadable(
    file,
    `is not of a supported type. Add a reader for it to "readers", or save it as one of: ${labels}.`,
  );
}

export function lengthOf(documents: ParsedDocument[]): number {
  return documents.reduce((sum, { text }) => sum + text.length, 0);
}

export function tooMuchText(file: SourceFile): FourfoldError {
  return tooLarge(file, `holds more than ${FILE_LIMITS.characters.toLocaleString("en")} characters of text`);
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

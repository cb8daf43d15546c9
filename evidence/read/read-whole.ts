import { parse, win32 } from "node:path";
import { describeError, type ErrorCode, FourfoldError, hasCode } from "../../core/errors.js";
import { cleanText } from "../../core/json.js";
import { createPacer } from "../pacer.js";
import type { FileParser } from "./file-parser.js";
import { type Format, formatOf } from "./formats.js";
import { FILE_LIMITS, type FileLimits, MEGABYTE } from "./limits.js";
import { lengthOf, tooMuchText } from "./parse-file.js";
import { type Enclosure, type ParsedDocument, type SourceFile, tooLarge, tooManyFiles } from "./reader.js";

/** All that came of one file. A file inside it is named by its path there: `mail.eml/prices.xlsx`. */
export interface WholeFile {
  documents: ParsedDocument[];
  /** The ids of the files inside it that could not be read. */
  unreadIds: string[];
  /** A reader of the user's own read it, or a file inside it. */
  hadUserReader?: true;
  skipped: string[];
  failed: { source: string; code: ErrorCode; message: string }[];
  warnings: { source: string; message: string }[];
}

interface Options {
  parser: FileParser;
  formats: Format[];
  /** The caller asked for this very file, so it is never just skipped. */
  named: boolean;
  /** The causes for skipping that have had their warning. A folder may hold a thousand images. */
  explained?: Set<string>;
  signal?: AbortSignal;
  limits?: FileLimits;
}

/**
 * Reads a file and the files inside it, each as a document of its own. One of those that is bad is reported, and the
 * rest go on. The limits that they share fail the whole file, so that no nest of archives can multiply them.
 */
export async function readWhole(outer: SourceFile, options: Options): Promise<WholeFile> {
  const { parser, formats, explained = new Set(), limits = FILE_LIMITS } = options;
  const whole: WholeFile = { documents: [], unreadIds: [], skipped: [], failed: [], warnings: [] };
  const used = { bytes: 0, enclosures: 0, characters: 0 };
  const pace = createPacer();
  const stop = new AbortController();
  const cancel = (): void => stop.abort(options.signal?.reason);
  const late = (): void =>
    stop.abort(tooLarge(outer, `takes more than ${limits.totalMilliseconds / 60_000} minutes to read`));

  async function read(file: SourceFile, depth: number): Promise<void> {
    const { documents, warnings, enclosures } = await parser.parse(file, stop.signal);
    count(documents, enclosures);
    if (formatOf(file.name, formats)?.runs === "here") whole.hadUserReader = true;
    if (enclosures.length > 0 && depth >= limits.enclosureDepth) {
      throw new FourfoldError(
        "too_large",
        `${file.name} holds files more than ${limits.enclosureDepth} deep. Unpack it, then ingest those.`,
      );
    }
    for (const message of warnings) whole.warnings.push({ source: file.name, message });
    for (const document of documents) whole.documents.push(depth > 0 ? enclosed(document, file, outer) : document);
    for (const enclosure of withUniqueNames(enclosures)) {
      await readEnclosure({ ...enclosure, name: `${file.name}/${enclosure.name}` }, depth + 1);
      await pace();
    }
  }

  async function readEnclosure(enclosure: Enclosure, depth: number): Promise<void> {
    const { name } = enclosure;
    try {
      stop.signal.throwIfAborted();
      if (!formatOf(name, formats)) whole.skipped.push(name);
      else if ("bytes" in enclosure)
        await read({ name, bytes: enclosure.bytes, encoding: enclosure.encoding ?? outer.encoding }, depth);
      else throw new FourfoldError(enclosure.code, `${name} ${enclosure.predicate}`);
    } catch (error) {
      stop.signal.throwIfAborted();
      whole.unreadIds.push(pathIn(outer, name));
      if (!skip(name, error)) whole.failed.push({ source: name, ...describeError(error) });
    }
  }

  function count(documents: ParsedDocument[], enclosures: Enclosure[]): void {
    used.characters += lengthOf(documents);
    used.enclosures += enclosures.length;
    for (const each of enclosures) used.bytes += "bytes" in each ? each.bytes.length : 0;
    if (used.characters > limits.characters) stop.abort(tooMuchText(outer));
    if (used.enclosures > limits.enclosures) stop.abort(tooManyFiles(outer, limits));
    if (used.bytes > limits.expandedBytes)
      stop.abort(tooLarge(outer, `expands to more than ${limits.expandedBytes / MEGABYTE} MB`));
    stop.signal.throwIfAborted();
  }

  function skip(name: string, error: unknown): boolean {
    if (!formatOf(name, formats)?.incidental || !hasCode(error, "unreadable_file")) return false;
    whole.skipped.push(name);
    const cause = error.message.slice(name.length);
    if (!explained.has(cause)) whole.warnings.push({ source: name, message: error.message });
    explained.add(cause);
    return true;
  }

  options.signal?.throwIfAborted();
  options.signal?.addEventListener("abort", cancel);
  const timer = setTimeout(late, limits.totalMilliseconds);
  try {
    await read(outer, 0);
  } catch (error) {
    stop.signal.throwIfAborted();
    if (options.named || !skip(outer.name, error)) throw error;
  } finally {
    clearTimeout(timer);
    options.signal?.removeEventListener("abort", cancel);
  }
  return whole;
}

/** Even a record's id begins with the outer file's name, so an attachment cannot take the id of another document. */
function enclosed(document: ParsedDocument, file: SourceFile, outer: SourceFile): ParsedDocument {
  const path = pathIn(outer, file.name);
  return {
    ...document,
    id: document.id === undefined ? path : `${path}#${document.id}`,
    title: document.title ?? document.id ?? parse(path).name,
  };
}

function pathIn(outer: SourceFile, name: string): string {
  return win32.basename(outer.name).normalize("NFC") + name.slice(outer.name.length);
}

/** A message may have two attachments of one name. */
function withUniqueNames(enclosures: Enclosure[]): Enclosure[] {
  const counts = new Map<string, number>();
  return enclosures.map((enclosure) => {
    const name = cleanText(enclosure.name)
      .replace(/\p{Cc}/gu, " ")
      .trim()
      .normalize("NFC");
    const count = (counts.get(name) ?? 0) + 1;
    counts.set(name, count);
    return { ...enclosure, name: count === 1 ? name : name.replace(/(?:\.\w+)?$/, ` (${count})$&`) };
  });
}

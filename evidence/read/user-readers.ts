import { mkdtempSync, writeFileSync } from "node:fs";
import { rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join, win32 } from "node:path";
import { z } from "zod";
import { describeIssues, FourfoldError, messageOf } from "../../core/errors.js";
import type { DocumentInput } from "../document.js";
import { FORMATS, type Format } from "./formats.js";
import { joinDocuments } from "./join-documents.js";
import { outline } from "./markdown.js";
import { readMetadata } from "./metadata.js";
import { type ParsedDocument, type SourceFile, unreadable, type Warn } from "./reader.js";

export interface FileToRead {
  name: string;
  bytes: Uint8Array;
  /** A temporary copy on disk, made when this is first read. Uploads and attachments have one too. */
  readonly path: string;
}

/** The shape of a LangChain document. */
interface Page {
  pageContent: string;
  metadata?: object;
}

/** The shape of a LangChain document loader. */
interface Loader {
  load(): Promise<Page[]>;
}

type OwnDocument = Omit<DocumentInput, "id"> & { id?: string };
type Found = string | OwnDocument | (OwnDocument | Page)[] | Loader;

/** A function from a file to its text, its documents or a loader; or the class of a loader that takes a path. */
export type FileReader = ((file: FileToRead) => Found | Promise<Found>) | (new (path: string) => Loader);

const pageSchema = z.object({ pageContent: z.string(), metadata: z.looseObject({}).default({}) });
const documentSchema = z.looseObject({ id: z.string().regex(/\S/).optional(), text: z.string() });
const placeSchema = z.union([
  z.object({ loc: z.object({ pageNumber: z.int() }) }).transform(({ loc }) => loc.pageNumber),
  z.object({ page_number: z.int() }).transform(({ page_number }) => page_number),
]);

/** The user's formats come first, so they can stand in for built-in ones; `.tar.gz` comes before `.gz`. */
export function formatsWith(readers: Record<string, FileReader> = {}): Format[] {
  const own = Object.entries(readers)
    .sort(([a], [b]) => b.length - a.length)
    .map(
      ([extension, reader]): Format => ({
        label: extension,
        extensions: [extension.toLowerCase()],
        runs: "here",
        load: async () => async (file, warn) => documentsOf(await call(reader, file), file, warn),
      }),
    );
  return [...own, ...FORMATS];
}

async function call(reader: FileReader, file: SourceFile): Promise<unknown> {
  let folder: string | undefined;
  const given: FileToRead = {
    name: file.name,
    bytes: file.bytes,
    get path() {
      // Loaders go by the extension. The rest of the name may come from a stranger's archive.
      const name = win32
        .basename(file.name)
        .replace(/[^\p{L}\p{N}. -]/gu, "_")
        .slice(-60);
      if (!folder) {
        folder = mkdtempSync(join(tmpdir(), "fourfold-"));
        writeFileSync(join(folder, name), file.bytes);
      }
      return join(folder, name);
    },
  };
  try {
    const found = isLoaderClass(reader) ? new reader(given.path) : await reader(given);
    return isLoader(found) ? await found.load() : found;
  } catch (error) {
    if (error instanceof FourfoldError) throw error;
    throw unreadable(file, `made its reader fail (${messageOf(error)}). Check the file, and its entry in "readers".`);
  } finally {
    if (folder) await rm(folder, { recursive: true, force: true });
  }
}

/** What has an id is a document of its own. The rest, such as a loader's pages or rows, is the file's document. */
async function documentsOf(found: unknown, file: SourceFile, warn: Warn): Promise<ParsedDocument[]> {
  const named = new Map<string, ParsedDocument>();
  const pieces: ParsedDocument[] = [];
  for (const item of [typeof found === "string" ? { text: found } : found].flat()) {
    const page = pageSchema.safeParse(item).data;
    const given = documentSchema.safeParse(page ? { ...page.metadata, id: undefined, text: page.pageContent } : item);
    if (!given.success) {
      throw unreadable(
        file,
        `got no text from its reader (${describeIssues(given.error)}). Return a string, documents or a loader.`,
      );
    }
    const { id, text } = given.data;
    const { title, sections } = await outline(text);
    const metadata = readMetadata(given.data, file, warn);
    const number = placeSchema.safeParse(page?.metadata).data;
    const document: ParsedDocument = {
      ...metadata,
      title: metadata.title ?? title,
      text,
      sections:
        number === undefined || !text.trim()
          ? sections
          : [{ start: 0, end: text.length, location: `page ${number}`, kind: "page" }],
    };
    if (id === undefined) pieces.push(document);
    else if (named.has(id)) throw unreadable(file, `has two documents with the id "${id}". Give each its own id.`);
    else named.set(id, { ...document, id });
  }
  if (new Set(pieces.map(({ roles }) => roles?.toSorted().join())).size > 1) {
    throw unreadable(file, "has parts with different roles. Have its reader return each as { id, text, roles }.");
  }
  return [...named.values(), joinDocuments(pieces)];
}

function isLoaderClass(reader: FileReader): reader is new (path: string) => Loader {
  return isLoader(reader.prototype);
}

function isLoader(value: unknown): value is Loader {
  return typeof Object(value).load === "function";
}

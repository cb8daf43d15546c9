import { z } from "zod";
import { describeError, type ErrorCode, FourfoldError, validate } from "../core/errors.js";
import type { Labels } from "../core/labels.js";
import type { Corpus } from "./corpus/corpus.js";
import type { Refusal } from "./corpus/vector-index.js";
import type { DocumentInput, ReadDocument } from "./document.js";
import { type FilesJob, ingestFiles } from "./ingest-files.js";
import { createPacer } from "./pacer.js";
import { createFileParser } from "./read/file-parser.js";
import { type FoundFile, findFiles, type UploadedFile } from "./read/find-files.js";
import { isInside } from "./read/folder-identity.js";
import { defaultsSchema, sortInputs } from "./read/inputs.js";
import { FILE_LIMITS } from "./read/limits.js";
import { outline } from "./read/markdown.js";
import { followMoves } from "./read/moved-folders.js";
import { readWhole } from "./read/read-whole.js";
import { BATCH_DOCUMENTS, findMissing, retire, rolesByText } from "./read/store-files.js";
import { type FileReader, formatsWith } from "./read/user-readers.js";

export type { UploadedFile };

/** A document, the path of a file or a folder, or a file's bytes. */
export type IngestInput = DocumentInput | string | UploadedFile;

export interface IngestOptions {
  /** Called as the work starts, then as files are read and documents stored. The last call has `done === total`. */
  onProgress?: (progress: IngestProgress) => void;
  /** Aborting it throws `cancelled`. What was stored stays. */
  signal?: AbortSignal;
  /** For documents that name none themselves. Files and folders keep them until this is given again; `[]` opens. */
  roles?: string[];
  /** Beneath those that a document names itself. Files and folders keep them until this is given again; `{}` lifts them. */
  labels?: Labels;
  /** For documents that name none themselves. */
  sourceType?: string;
  /** For documents that have none themselves, in ISO 8601. */
  date?: string;
  /** The code page of text files that are not Unicode, such as "windows-1250". Without it, that is guessed. */
  encoding?: string;
}

export interface IngestProgress {
  /** Counts files, and documents given as text. */
  done: number;
  total: number;
  /** The file being read. */
  source?: string;
}

export interface IngestReport {
  /** The ids of new documents. */
  added: string[];
  /** The ids of documents that changed. */
  updated: string[];
  /** The ids of documents that were stored already. */
  unchanged: string[];
  /** The ids of documents whose files have gone. */
  removed: string[];
  /** Files of unsupported types that were met inside a folder, an archive or a message. */
  skipped: string[];
  /** Each bad file. The others are still stored. */
  failed: { source: string; code: ErrorCode; message: string }[];
  /** Files that were stored, but with a guess or an omission. */
  warnings: { source: string; message: string }[];
}

/** What the caller's own code gives, and no user does. */
export interface IngestSetup {
  /** A watcher knows which files have changed. The others are not read, and are in no list of the report. */
  isDue?(origin: string): boolean;
  readers?: Record<string, FileReader>;
}

interface Job extends FilesJob {
  options: IngestOptions;
  report: IngestReport;
}

const optionsSchema = z.strictObject({
  ...defaultsSchema.shape,
  onProgress: z.custom<IngestOptions["onProgress"]>((value) => typeof value === "function").optional(),
  signal: z.instanceof(AbortSignal).optional(),
  encoding: z.string().optional(),
});

/** A bad file is reported and the rest go on. A malformed input or option throws, before anything is stored. */
export async function ingest(
  corpus: Corpus,
  inputs: IngestInput[],
  given: IngestOptions = {},
  { isDue = () => true, readers }: IngestSetup = {},
): Promise<IngestReport> {
  const formats = formatsWith(readers);
  const options = await checkOptions(given);
  const { documents, files: paths, uploadRoles, warnings } = await sortInputs(inputs, options.roles);
  try {
    const { files, folders, skipped, failures } = await findFiles(paths, options.signal, formats);
    const failed = failures.map(({ source, error }) => ({ source, ...describeError(error) }));
    const report: IngestReport = { added: [], updated: [], unchanged: [], removed: [], skipped, failed, warnings };
    const due = files.filter(({ origin }) => isDue(origin));
    const total = documents.length + due.length;
    let done = 0;
    const advance = (count: number, source?: string): void => {
      options.signal?.throwIfAborted();
      done += count;
      options.onProgress?.({ done, total, source });
    };
    const job = { corpus, formats, options, uploadRoles, report, advance };
    advance(0);
    const refusedBefore = await corpus.refusals();
    const leftRoles = await placeFiles(job, folders, files);
    await ingestDocuments(job, documents);
    const missing = await findMissing(corpus, folders, new Set(files.map(({ origin }) => origin)));
    await ingestFiles(job, due, new Map([...(await rolesByText(corpus, missing)), ...leftRoles]));
    report.removed = report.removed.concat(await retire(corpus, missing));
    await warnOfRefusals(job, refusedBefore);
    return report;
  } catch (error) {
    if (!options.signal?.aborted) throw error;
    throw new FourfoldError("cancelled", "Ingest was cancelled. Run it again to store the rest.", { cause: error });
  }
}

async function checkOptions(given: IngestOptions): Promise<IngestOptions> {
  const options = validate(optionsSchema, given, "options");
  if (options.encoding === undefined) return options;
  if ((await import("./read/code-pages.js")).knownEncoding(options.encoding)) return options;
  throw new FourfoldError("invalid_input", `"${options.encoding}" is not an encoding. Use a name like windows-1252.`);
}

/** Follows the folders that have moved, then records the roles and labels that were given. Returns as `followMoves` does. */
async function placeFiles(
  { corpus, formats, options, report }: Job,
  folders: string[],
  files: FoundFile[],
): Promise<Map<string, string[]>> {
  const { roles, labels, encoding, signal } = options;
  const parser = createFileParser(FILE_LIMITS, formats);
  const read = async ({ name, load }: FoundFile): Promise<string[]> => {
    try {
      const { documents } = await readWhole(
        { name, bytes: await load(), encoding },
        { parser, formats, named: true, signal },
      );
      return documents.map(({ text }) => text);
    } catch {
      // The fault is reported when the file's turn comes.
      signal?.throwIfAborted();
      return [];
    }
  };
  const warn = (source: string, message: string): void => void report.warnings.push({ source, message });
  const leftRoles = await followMoves({ corpus, folders, files, roles, labels, read, warn }).finally(parser.close);
  if (roles) await corpus.folders.setRoles(folders, roles);
  const outside = files.map(({ origin }) => origin).filter((origin) => !isInside(origin, folders));
  if (labels) await corpus.folders.setLabels({ folders, files: outside }, labels);
  return leftRoles;
}

async function ingestDocuments({ corpus, options, report, advance }: Job, documents: DocumentInput[]): Promise<void> {
  const pace = createPacer();
  for (let at = 0; at < documents.length; at += BATCH_DOCUMENTS) {
    const batch: ReadDocument[] = [];
    for (const document of documents.slice(at, at + BATCH_DOCUMENTS)) {
      const { title, sections } = await outline(document.text);
      const { roles = options.roles, sourceType = options.sourceType, date = options.date } = document;
      const about = { roles, labels: { ...options.labels, ...document.labels }, sourceType, date };
      batch.push({ ...document, ...about, title: document.title ?? title ?? document.id, sections });
      await pace();
    }
    for (const { id, change } of await corpus.put(batch)) report[change].push(id);
    advance(batch.length);
  }
}

/** Names this ingest's documents, and any other that it embedded on the way. */
async function warnOfRefusals({ corpus, report }: Job, before: Refusal[]): Promise<void> {
  const own = new Set([...report.added, ...report.updated, ...report.unchanged]);
  const known = new Set(before.map(({ documentId }) => documentId));
  for (const { documentId: source, shortened, refused } of await corpus.refusals()) {
    if (known.has(source) && !own.has(source)) continue;
    const parts = [shortened > 0 && `took only the beginning of ${shortened}`, refused > 0 && `refused ${refused}`];
    const message =
      `The embedding model ${parts.filter(Boolean).join(", and ")} of the passages of ${source}. ` +
      "What it left out is found by its words alone. Shorten the paragraphs, or use a model that takes them.";
    report.warnings.push({ source, message });
  }
}

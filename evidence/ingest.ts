import { z } from "zod";
import { describeError, type ErrorCode, FourfoldError, validate } from "../core/errors.js";
import type { Corpus } from "./corpus/corpus.js";
import type { DocumentChange, DocumentInput, ReadDocument } from "./document.js";
import { createPacer } from "./pacer.js";
import type { FileDocument } from "./read/document-ids.js";
import { createFileParser } from "./read/file-parser.js";
import { type FoundFile, findFiles, type UploadedFile } from "./read/find-files.js";
import { defaultsSchema, sortInputs } from "./read/inputs.js";
import { outline } from "./read/markdown.js";
import { BATCH_DOCUMENTS, findMissing, retire, rolesByText, storeFiles } from "./read/store-files.js";

export type { UploadedFile };

/** A document, the path of a file or a folder, or a file's bytes. */
export type IngestInput = DocumentInput | string | UploadedFile;

export interface IngestOptions {
  /** Called as the work starts, then as files are read and documents stored. The last call has `done === total`. */
  onProgress?: (progress: IngestProgress) => void;
  signal?: AbortSignal;
  /** For documents that name none themselves. Files and folders keep them until this is given again; `[]` opens. */
  roles?: string[];
  sourceType?: string;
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
  /** Document ids, as are the next three. */
  added: string[];
  updated: string[];
  unchanged: string[];
  removed: string[];
  /** Files of unsupported types that were met inside a folder. */
  skipped: string[];
  failed: { source: string; code: ErrorCode; message: string }[];
  /** Files that were stored, but with a guess or an omission. */
  warnings: { source: string; message: string }[];
}

interface Job {
  corpus: Corpus;
  options: IngestOptions;
  report: IngestReport;
  advance(count: number, source?: string): void;
}

const BATCH_CHARACTERS = 500_000;

const optionsSchema = z.strictObject({
  ...defaultsSchema.shape,
  onProgress: z.custom<IngestOptions["onProgress"]>((value) => typeof value === "function").optional(),
  signal: z.instanceof(AbortSignal).optional(),
  encoding: z.string().optional(),
});

/** A bad file is reported and the rest go on. A malformed input or option throws, before anything is stored. */
export async function ingest(corpus: Corpus, inputs: IngestInput[], given: IngestOptions = {}): Promise<IngestReport> {
  const options = await checkOptions(given);
  const { documents, files: paths } = await sortInputs(inputs);
  try {
    const { files, folders, skipped, failures } = await findFiles(paths, options.signal);
    const failed = failures.map(({ source, error }) => ({ source, ...describeError(error) }));
    const report: IngestReport = { added: [], updated: [], unchanged: [], removed: [], skipped, failed, warnings: [] };
    const total = documents.length + files.length;
    let done = 0;
    const advance = (count: number, source?: string): void => {
      options.signal?.throwIfAborted();
      done += count;
      options.onProgress?.({ done, total, source });
    };
    const job = { corpus, options, report, advance };
    advance(0);
    if (options.roles) await corpus.setFolderRoles(folders, options.roles);
    await ingestDocuments(job, documents);
    const missing = await findMissing(corpus, folders, new Set(files.map(({ origin }) => origin)));
    await ingestFiles(job, files, await rolesByText(corpus, missing));
    report.removed = report.removed.concat(await retire(corpus, missing));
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

async function ingestDocuments({ corpus, options, report, advance }: Job, documents: DocumentInput[]): Promise<void> {
  const pace = createPacer();
  for (let at = 0; at < documents.length; at += BATCH_DOCUMENTS) {
    const batch: ReadDocument[] = [];
    for (const document of documents.slice(at, at + BATCH_DOCUMENTS)) {
      const { title, sections } = await outline(document.text);
      const { roles = options.roles, sourceType = options.sourceType, date = options.date } = document;
      batch.push({ ...document, title: document.title ?? title ?? document.id, sections, roles, sourceType, date });
      await pace();
    }
    record(report, await corpus.put(batch));
    advance(batch.length);
  }
}

async function ingestFiles(
  { corpus, options, report, advance }: Job,
  files: FoundFile[],
  movedRoles: Map<string, string[]>,
): Promise<void> {
  const { encoding, signal } = options;
  const parser = createFileParser();
  const pace = createPacer();
  const batch: FileDocument[] = [];
  let characters = 0;
  try {
    for (const [index, { name, origin, load }] of files.entries()) {
      advance(0, name);
      try {
        const { documents, warnings } = await parser.parse({ name, bytes: await load(), encoding }, signal);
        for (const message of warnings) report.warnings.push({ source: name, message });
        for (const document of documents) batch.push({ document, origin });
        characters += documents.reduce((sum, { text }) => sum + text.length, 0);
      } catch (error) {
        signal?.throwIfAborted();
        report.failed.push({ source: name, ...describeError(error) });
      }
      if (batch.length >= BATCH_DOCUMENTS || characters >= BATCH_CHARACTERS || index === files.length - 1) {
        const { changes, removed } = await storeFiles(corpus, batch.splice(0), movedRoles, options);
        record(report, changes);
        report.removed = report.removed.concat(removed);
        characters = 0;
      }
      advance(1, name);
      await pace();
    }
  } finally {
    await parser.close();
  }
}

function record(report: IngestReport, changes: DocumentChange[]): void {
  for (const { id, change } of changes) report[change].push(id);
}

import { describeError } from "../core/errors.js";
import type { Corpus } from "./corpus/corpus.js";
import type { DocumentChange } from "./document.js";
import { createPacer } from "./pacer.js";
import type { FileDocument } from "./read/document-ids.js";
import { createFileParser } from "./read/file-parser.js";
import type { FoundFile } from "./read/find-files.js";
import { withinRoles } from "./read/given-roles.js";
import { FILE_LIMITS } from "./read/limits.js";
import { lengthOf } from "./read/parse-file.js";
import { readWhole, type WholeFile } from "./read/read-whole.js";
import { BATCH_DOCUMENTS, storeFiles } from "./read/store-files.js";
import { type Circumstances, hashBytes, recallFiles } from "./read/unchanged-files.js";

export interface FilesJob extends Circumstances {
  corpus: Corpus;
  options: Circumstances["options"] & { signal?: AbortSignal };
  report: Record<DocumentChange["change"] | "removed", string[]> & Pick<WholeFile, "skipped" | "failed" | "warnings">;
  advance(count: number, source?: string): void;
}

const BATCH_CHARACTERS = 500_000;

/** Reads the files that may have changed, and stores their documents in batches. `movedRoles` is as for `storeFiles`. */
export async function ingestFiles(job: FilesJob, files: FoundFile[], movedRoles: Map<string, string[]>): Promise<void> {
  const { corpus, formats, options, uploadRoles, report, advance } = job;
  const { encoding, signal } = options;
  const memory = await recallFiles(corpus, files, job);
  const parser = createFileParser(FILE_LIMITS, formats);
  const pace = createPacer();
  const batch: FileDocument[] = [];
  const explained = new Set<string>();
  const unread = new Map<string, string[]>();
  let characters = 0;
  let hasPassedOver = false;

  async function read(file: FoundFile): Promise<void> {
    const { name, origin, named } = file;
    const bytes = await file.load();
    const hash = await hashBytes(bytes);
    const last = movedRoles.has(origin) ? undefined : memory.unchanged(file, hash);
    if (last) {
      for (const id of last.ids) report.unchanged.push(id);
      report.skipped.push(...(last.notes?.skipped ?? []));
      report.warnings.push(...(last.notes?.warnings ?? []));
      hasPassedOver = true;
      return;
    }
    const whole = await readWhole({ name, bytes, encoding }, { parser, formats, named, explained, signal });
    const placed = withinRoles(file, whole.documents, uploadRoles.get(origin) ?? options.roles);
    const warnings = [...whole.warnings, ...placed.warnings];
    if (!whole.skipped.includes(name)) unread.set(origin, whole.unreadIds);
    report.skipped.push(...whole.skipped);
    report.failed.push(...whole.failed);
    report.warnings.push(...warnings);
    for (const document of placed.documents) batch.push({ document, origin });
    characters += lengthOf(whole.documents);
    memory.note(file, hash, { ...whole, warnings });
  }

  async function store(): Promise<void> {
    if (unread.size + batch.length === 0) return;
    const { changes, removed, labels } = await storeFiles(corpus, batch.splice(0), movedRoles, { ...options, unread });
    await memory.save(changes, labels);
    for (const { id, change } of changes) report[change].push(id);
    report.removed = report.removed.concat(removed);
    unread.clear();
    characters = 0;
  }

  try {
    for (const [index, file] of files.entries()) {
      advance(0, file.name);
      await read(file).catch((error: unknown) => {
        signal?.throwIfAborted();
        report.failed.push({ source: file.name, ...describeError(error) });
      });
      if (batch.length >= BATCH_DOCUMENTS || characters >= BATCH_CHARACTERS || index === files.length - 1)
        await store();
      advance(1, file.name);
      await pace();
    }
  } finally {
    await parser.close();
  }
  // Unchanged documents too may lack the vectors of today's embedder, or have an earlier release's terms.
  if (hasPassedOver) await corpus.put([]);
}

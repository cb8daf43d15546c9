import { readFileSync, statSync } from "node:fs";
import { lstat, readdir, readFile, realpath, stat } from "node:fs/promises";
import { join, resolve, sep } from "node:path";
import { FourfoldError, messageOf } from "../../core/errors.js";
import { createPacer } from "../pacer.js";
import { FORMATS, type Format, formatOf } from "./formats.js";
import { FILE_LIMITS, MEGABYTE } from "./limits.js";
import { unsupported } from "./parse-file.js";
import { IGNORED, tooLarge, unreadable } from "./reader.js";

/** A file that came over the network rather than from a path. */
export interface UploadedFile {
  name: string;
  bytes: Uint8Array;
}

export interface FoundFile {
  /** As the caller spelled it. */
  name: string;
  /** The same however it was spelled: its real path, or `upload:` and its name. */
  origin: string;
  /** The caller asked for this very file, rather than for its folder. */
  named: boolean;
  load(): Promise<Uint8Array>;
}

export interface Findings {
  files: FoundFile[];
  /** The real path of each folder that was named, with a separator at its end. */
  folders: string[];
  skipped: string[];
  failures: { source: string; error: FourfoldError }[];
}

export const UPLOAD = "upload:";

const PLAIN_FILE = { isFile: () => true, isDirectory: () => false };
/** A file up to this size is read in place, as the trips to the thread pool would take several times as long. */
const SMALL_BYTES = MEGABYTE / 4;

/** Lists each file once, in a fixed order, without opening any. */
export async function findFiles(
  inputs: (string | UploadedFile)[],
  signal?: AbortSignal,
  formats: Format[] = FORMATS,
): Promise<Findings> {
  const found: Findings = { files: [], folders: [], skipped: [], failures: [] };
  const pace = createPacer();
  const seen = new Set<string>();
  const fail = (source: string, error: FourfoldError): void => void found.failures.push({ source, error });

  /** `plainFile` is the real path of an entry that its folder lists as a regular file, which needs no further look. */
  async function visit(name: string, named: boolean, plainFile?: string): Promise<void> {
    signal?.throwIfAborted();
    try {
      const [origin, stats] = plainFile ? [plainFile, PLAIN_FILE] : await Promise.all([realpath(name), stat(name)]);
      const readable = stats.isDirectory() || (stats.isFile() && formatOf(name, formats));
      if (!readable && !named) return void found.skipped.push(name);
      if (!readable) return fail(name, stats.isFile() ? unsupported({ name }, formats) : notRegular(name));
      if (named && stats.isDirectory()) found.folders.push(join(origin, sep));
      if (seen.has(origin)) return;
      seen.add(origin);
      if (stats.isFile()) return void found.files.push({ name, origin, named, load: () => load(name, origin) });
      const entries = (await readdir(name, { withFileTypes: true })).filter((entry) => !IGNORED.test(entry.name));
      for (const entry of entries.sort((a, b) => (a.name < b.name ? -1 : 1))) {
        await visit(join(name, entry.name), false, entry.isFile() ? join(origin, entry.name) : undefined);
        await pace();
      }
    } catch (error) {
      signal?.throwIfAborted();
      const isDeadLink = ["ENOENT", "ELOOP"].includes(codeOf(error));
      if (isDeadLink && !named && !formatOf(name, formats)) found.skipped.push(name);
      else fail(name, inaccessible(name, error));
    }
  }

  function accept({ name, bytes }: UploadedFile): void {
    const origin = UPLOAD + name;
    if (seen.has(origin)) fail(name, unreadable({ name }, "was uploaded twice in one call. Rename one of the two."));
    else if (bytes.length > FILE_LIMITS.bytes) fail(name, oversized(name));
    else found.files.push({ name, origin, named: true, load: async () => bytes });
    seen.add(origin);
  }

  for (const input of inputs) {
    if (typeof input === "string") await visit(input, true);
    else accept(input);
  }
  return found;
}

/** True only where the file system says so: a file that merely cannot be reached has not gone. */
export function hasGone(path: string): Promise<boolean> {
  return lstat(path).then(
    (stats) => !stats.isFile(),
    (error: unknown) => ["ENOENT", "ENOTDIR"].includes(codeOf(error)),
  );
}

async function load(name: string, path: string): Promise<Uint8Array> {
  try {
    const stats = statSync(path);
    if (!stats.isFile()) throw notRegular(name);
    if (stats.size > FILE_LIMITS.bytes) throw oversized(name);
    return stats.size <= SMALL_BYTES ? readFileSync(path) : await readFile(path);
  } catch (error) {
    throw error instanceof FourfoldError ? error : inaccessible(name, error);
  }
}

function oversized(name: string): FourfoldError {
  return tooLarge({ name }, `is larger than ${FILE_LIMITS.bytes / MEGABYTE} MB`);
}

function notRegular(name: string): FourfoldError {
  return unreadable({ name }, "is a pipe, a socket or a device. Save its content to a file, then ingest that.");
}

function inaccessible(name: string, error: unknown): FourfoldError {
  const code = codeOf(error);
  if (code === "ENOENT" || code === "ENOTDIR") {
    return new FourfoldError("not_found", `${name} does not exist (looked for ${resolve(name)}). Check the path.`);
  }
  if (code === "EACCES" || code === "EPERM") return unreadable({ name }, "may not be read. Check its permissions.");
  return unreadable({ name }, `could not be opened (${code || messageOf(error)}). Check the path, then try again.`);
}

function codeOf(error: unknown): string {
  return error instanceof Error && "code" in error ? String(error.code) : "";
}

import { once } from "node:events";
import { setImmediate, setTimeout } from "node:timers/promises";
import { deserialize } from "node:v8";
import { Worker } from "node:worker_threads";
import { FourfoldError, messageOf } from "../../core/errors.js";
import { packageFile } from "../../core/package-file.js";
import { FORMATS, type Format, formatOf } from "./formats.js";
import { FILE_LIMITS, type FileLimits, MEGABYTE } from "./limits.js";
import { parseFile } from "./parse-file.js";
import { type ParsedDocument, type ParsedFile, type SourceFile, tooLarge, unreadable } from "./reader.js";
import type { Job, Part, Reply } from "./worker.js";

export interface FileParser {
  /** One file at a time. */
  parse(file: SourceFile, signal?: AbortSignal): Promise<ParsedFile>;
  close(): Promise<void>;
}

const WATCH_MS = 50;
const COPY_BYTES = 4 * MEGABYTE;

/** Parses small text files in place, and the rest in a worker thread that is started on need and ended on a fault. */
export function createFileParser(limits: FileLimits = FILE_LIMITS, formats: Format[] = FORMATS): FileParser {
  let worker: Worker | undefined;

  async function parse(file: SourceFile, signal?: AbortSignal): Promise<ParsedFile> {
    const format = formatOf(file.name, formats);
    if (format?.runs === "here") return inTime(parseFile(file, { formats }), file, limits, signal);
    if (!format || (format.runs === "by size" && isSmall(file, limits))) return parseFile(file, { formats });
    worker ??= startWorker(limits);
    const reply = await ask(worker, file, limits, signal).catch(async (error: unknown) => {
      await close();
      throw error;
    });
    if ("error" in reply) throw new FourfoldError(reply.error.code, reply.error.message);
    return { documents: await unpack(reply.parts), warnings: reply.warnings, enclosures: reply.enclosures };
  }

  async function close(): Promise<void> {
    const ending = worker;
    worker = undefined;
    await ending?.terminate();
  }

  return { parse, close };
}

/** A reader on this thread cannot be stopped, but it need not be waited for. */
async function inTime<T>(work: Promise<T>, file: SourceFile, limits: FileLimits, signal?: AbortSignal): Promise<T> {
  const done = new AbortController();
  const late = setTimeout(limits.milliseconds, undefined, {
    signal: AbortSignal.any([done.signal, signal ?? done.signal]),
  });
  try {
    return await Promise.race([work, late.then(() => Promise.reject(tooSlow(file, limits)))]);
  } finally {
    done.abort();
  }
}

function tooSlow(file: SourceFile, limits: FileLimits): FourfoldError {
  return tooLarge(file, `takes more than ${limits.milliseconds / 1000} seconds to read`);
}

function isSmall({ bytes }: SourceFile, limits: FileLimits): boolean {
  if (bytes.length > limits.inlineBytes) return false;
  return (
    Buffer.from(bytes)
      .toString("latin1")
      .split(/\r\n?|\n/).length <= limits.inlineLines
  );
}

function startWorker(limits: FileLimits): Worker {
  const worker = new Worker(packageFile("dist/evidence/read/worker.js", "Reading this file"), {
    // The host's flags, such as --input-type, may not apply to a worker.
    execArgv: [],
    resourceLimits: { maxOldGenerationSizeMb: limits.memoryBytes / MEGABYTE },
    // Parsers print complaints, which must not land among a command's results.
    stdout: true,
    stderr: true,
  });
  worker.stdout.resume();
  worker.stderr.resume();
  // `ask` reports faults. One that comes between two files must not become the process's uncaught exception.
  return worker.on("error", () => {});
}

async function ask(worker: Worker, file: SourceFile, limits: FileLimits, signal?: AbortSignal): Promise<Reply> {
  const outOfMemory = tooLarge(file, `needs more than ${limits.memoryBytes / MEGABYTE} MB of memory to read`);
  const clock = new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT));
  let deadline = performance.now() + limits.milliseconds;
  // The heap limit does not count buffers, which is where a compressed stream inflates, so the process is watched too.
  const ceiling = process.memoryUsage.rss() + 1.5 * limits.memoryBytes;
  const stop = new AbortController();
  const watch = setInterval(() => {
    if (Atomics.exchange(clock, 0, 0) > 0) deadline = performance.now() + limits.milliseconds;
    if (signal?.aborted) stop.abort(signal.reason);
    else if (process.memoryUsage.rss() > ceiling) stop.abort(outOfMemory);
    else if (performance.now() > deadline) stop.abort(tooSlow(file, limits));
  }, WATCH_MS);
  try {
    const bytes = await copy(file.bytes);
    worker.postMessage({ file: { ...file, bytes }, clock } satisfies Job, [bytes.buffer]);
    const [reply] = await once(worker, "message", { signal: stop.signal });
    return reply;
  } catch (error) {
    stop.signal.throwIfAborted();
    if (error instanceof Error && "code" in error && error.code === "ERR_WORKER_OUT_OF_MEMORY") throw outOfMemory;
    throw unreadable(file, `made its reader fail (${messageOf(error)}). Open it and save it again.`);
  } finally {
    clearInterval(watch);
  }
}

/** The worker takes over what it is sent, and an upload's bytes are the caller's. */
async function copy(bytes: Uint8Array): Promise<Uint8Array<ArrayBuffer>> {
  const copied = new Uint8Array(bytes.length);
  for (let at = 0; at < bytes.length; at += COPY_BYTES) {
    if (at > 0) await setImmediate();
    copied.set(bytes.subarray(at, at + COPY_BYTES), at);
  }
  return copied;
}

async function unpack(parts: Uint8Array[]): Promise<ParsedDocument[]> {
  const documents: ParsedDocument[] = [];
  for (const bytes of parts) {
    const part: Part = deserialize(bytes);
    if ("documents" in part) documents.push(...part.documents);
    else documents.at(-1)?.sections.push(...part.sections);
    await setImmediate();
  }
  return documents;
}

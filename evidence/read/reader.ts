import { type ErrorCode, FourfoldError } from "../../core/errors.js";
import type { ReadDocument } from "../document.js";
import { FILE_LIMITS, type FileLimits } from "./limits.js";

export interface SourceFile {
  /** As the caller spelled it: it chooses the format, and names the file in messages. */
  name: string;
  bytes: Uint8Array;
  /** The code page to assume where the file is not Unicode. */
  encoding?: string;
}

/** What a reader found. Only a record that names itself has an id; the rest of a file is named after the file. */
export type ParsedDocument = Omit<ReadDocument, "id" | "title" | "origin"> & { id?: string; title?: string };

/** Tells the caller of a guess or an omission that did not stop the file. Takes the rest of a sentence about it. */
export type Warn = (predicate: string) => void;

/** An attachment, or a member of an archive, by its name there: its bytes, or why they cannot be had. */
export type Enclosure = { name: string } & (Omit<SourceFile, "name"> | { code: ErrorCode; predicate: string });

/** What a reader may ask of its caller. */
export interface Reading {
  /** Hands over a file inside this one, to be read by the reader of its own format. */
  enclose(enclosure: Enclosure): void;
  /** Starts the time limit again, as OCR does for each page. */
  renewTime(): void;
}

export type Reader = (file: SourceFile, warn: Warn, reading: Reading) => Promise<ParsedDocument[]>;

export interface ParsedFile {
  documents: ParsedDocument[];
  warnings: string[];
  enclosures: Enclosure[];
}

/** Hidden entries, packages, the resource forks in a Mac's ZIP, and the lock file beside an open Office document. */
export const IGNORED = /^(?:\.|~\$|node_modules$|__MACOSX$)/;

export const EMBEDDED_OBJECT = "has an embedded object, which was not read. Save it as a file, then ingest that.";

export function bufferOf({ bytes }: Pick<SourceFile, "bytes">): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

export function unreadable(file: Pick<SourceFile, "name">, predicate: string): FourfoldError {
  return new FourfoldError("unreadable_file", `${file.name} ${predicate}`);
}

export function tooLarge(file: Pick<SourceFile, "name">, predicate: string): FourfoldError {
  return new FourfoldError("too_large", `${file.name} ${predicate}. Split it into smaller files.`);
}

export function tooDeep(file: Pick<SourceFile, "name">): FourfoldError {
  const predicate = `is nested more than ${FILE_LIMITS.nesting} levels deep. Save it with a flatter structure.`;
  return new FourfoldError("too_large", `${file.name} ${predicate}`);
}

export function tooManyFiles(file: Pick<SourceFile, "name">, limits: FileLimits = FILE_LIMITS): FourfoldError {
  return tooLarge(file, `holds more than ${limits.enclosures.toLocaleString("en")} files`);
}

export function encrypted(file: SourceFile): FourfoldError {
  return unreadable(file, "is encrypted. Save a copy without the password, then ingest that.");
}

import { FourfoldError } from "../../core/errors.js";
import type { ReadDocument } from "../document.js";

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

export type Reader = (file: SourceFile, warn: Warn) => Promise<ParsedDocument[]>;

export interface ParsedFile {
  documents: ParsedDocument[];
  warnings: string[];
}

export function unreadable(file: Pick<SourceFile, "name">, predicate: string): FourfoldError {
  return new FourfoldError("unreadable_file", `${file.name} ${predicate}`);
}

export function tooLarge(file: Pick<SourceFile, "name">, predicate: string): FourfoldError {
  return new FourfoldError("too_large", `${file.name} ${predicate}. Split it into smaller files.`);
}

export function encrypted(file: SourceFile): FourfoldError {
  return unreadable(file, "is encrypted. Save a copy without the password, then ingest that.");
}

import type { Filter, Labels } from "../core/labels.js";
import type { Principal } from "../core/principal.js";

/** A document as a caller gives it to `ingest`, which also takes paths and `{ name, bytes }`. */
export interface DocumentInput {
  /** What citations name. Storing other text under the same id makes a new version. */
  id: string;
  /** Shown in citations, and searched too. */
  title?: string;
  /** What is searched and quoted. */
  text: string;
  /** Only a principal with one of these roles may read it. With none, everyone may. */
  roles?: string[];
  /** What a `filter` chooses documents by. They grant and forbid nothing. */
  labels?: Labels;
  /** The kind of source, such as "policy" or "personal_blog", which sets how far it is trusted. */
  sourceType?: string;
  /** ISO 8601: a year, a month, a day or an instant. */
  date?: string;
  /** Where a reader finds the original. It is never fetched. */
  url?: string;
}

/** A stretch of a document's text that a citation can name. Sections are in order and do not overlap. */
export interface Section {
  start: number;
  end: number;
  /** "page 3", "Returns > Electronics", "Orders, row 12". */
  location: string;
  /** A table row is one statement, however it is punctuated. */
  kind: "page" | "heading" | "row";
}

/** A document that is ready to be stored: its text is clean and final. */
export interface ReadDocument extends DocumentInput {
  title: string;
  sections: Section[];
  /** The absolute path of the file that it was read from. */
  origin?: string;
}

export interface StoredDocument extends Omit<ReadDocument, "origin"> {
  version: number;
}

export interface SearchHit {
  documentId: string;
  version: number;
  title: string;
  /** A passage: `document.text.slice(start, end)`. */
  text: string;
  start: number;
  end: number;
  score: number;
  location?: string;
  sourceType?: string;
  date?: string;
  url?: string;
}

export interface SearchOptions {
  /** How many passages to give. Default: 10. */
  limit?: number;
  /** Only documents with these labels are searched. */
  filter?: Filter;
  /** Only what it may read is searched. Default: the local operator, who may read everything. */
  principal?: Principal;
  /** Aborting it stops the search. */
  signal?: AbortSignal;
}

/** What storing a document did. A change of roles or labels alone is "updated", yet makes no new version. */
export interface DocumentChange {
  id: string;
  version: number;
  change: "added" | "updated" | "unchanged";
}

/** The newest version of a document, without its text. */
export interface DocumentEntry extends Omit<ReadDocument, "text" | "sections"> {
  version: number;
  /** Retired from search; its versions can still be read. */
  removed: boolean;
}

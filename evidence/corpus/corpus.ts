import type { Filter } from "../../core/labels.js";
import type { Principal } from "../../core/principal.js";
import type { Language } from "../../language/languages.js";
import type { Embedder } from "../../models/model.js";
import type { Database } from "../../store/database.js";
import type { DocumentChange, DocumentEntry, ReadDocument, SearchHit, StoredDocument } from "../document.js";
import {
  type EntryFilter,
  eraseDocument,
  findEntries,
  type ListOptions,
  listDocuments,
  type ReadOptions,
  readDocument,
  removeDocuments,
} from "./documents.js";
import { createFolders, type Folders } from "./folders.js";
import { putDocuments } from "./put.js";
import { createReadFiles, type ReadFiles } from "./read-files.js";
import { refreshTerms } from "./refresh-terms.js";
import { RERANKED, type Reranker, rerank } from "./rerank.js";
import { DEFAULT_LIMIT, type RankingOptions, search } from "./search.js";
import { tidyIndex } from "./search-index.js";
import { languageOf, type TermWeights, viewOf, weighTerms } from "./statistics.js";
import { createVectorIndex, type Refusal } from "./vector-index.js";

/** The stored documents and their search index. Where no principal is given, the local operator is meant. */
export interface Corpus {
  /**
   * Stores each document whole or not at all, and says in order what that did. It throws `idempotency_conflict` if an
   * id is held by a document of another origin; documents before that one may have been stored.
   */
  put(documents: ReadDocument[]): Promise<DocumentChange[]>;
  /** Passages, best first. Documents that the principal may not read have no effect on them, nor on their scores. */
  search(query: string, options?: RankingOptions): Promise<SearchHit[]>;
  /** Undefined alike for a document that is unknown, erased or hidden. An old version takes its own roles, and today's. */
  document(id: string, options?: ReadOptions & { filter?: Filter }): Promise<StoredDocument | undefined>;
  /** A page of the searchable documents, by id. Origins are left out, as they show the server's folders. */
  list(options?: ListOptions): Promise<DocumentEntry[]>;
  /** For ingest: it heeds no roles, and finds removed documents too. */
  entries(filter: EntryFilter): Promise<DocumentEntry[]>;
  folders: Folders;
  readFiles: ReadFiles;
  /** For ingest: the documents of which the embedding model would not take everything. */
  refusals(): Promise<Refusal[]>;
  /** Retires documents from search, and returns the ids of those that were in it. Their versions stay readable. */
  remove(ids: string[]): Promise<string[]>;
  /** Deletes every version's text and index entries. False if there was none. */
  erase(id: string): Promise<boolean>;
  /** The language to give `terms` for a query: that of the documents which it is most like, else the commonest. */
  language(query: string, options?: { principal?: Principal }): Promise<Language>;
  /** How rare each of the results of `terms` is, among the passages that the principal may read. */
  termWeights(terms: string[], options?: { principal?: Principal }): Promise<TermWeights>;
}

export interface CorpusOptions {
  embedder?: Embedder;
  reranker?: Reranker;
}

export function createCorpus(db: Database, { embedder, reranker }: CorpusOptions = {}): Corpus {
  const vectors = embedder && createVectorIndex(db, embedder);
  const tidied = async <T>(result: T): Promise<T> => {
    await tidyIndex(db);
    return result;
  };
  return {
    async put(documents) {
      const changes = await putDocuments(db, documents);
      await vectors?.embedPending();
      await refreshTerms(db);
      return tidied(changes);
    },
    async search(query, options = {}) {
      if (!reranker) return search(db, vectors, query, options);
      const { limit = DEFAULT_LIMIT, signal } = options;
      const hits = await search(db, vectors, query, { ...options, limit: Math.max(limit, RERANKED) });
      return (await rerank(reranker, query, hits, signal)).slice(0, limit);
    },
    document: (id, options) => readDocument(db, id, options),
    list: (options) => listDocuments(db, options),
    entries: (filter) => findEntries(db, filter),
    folders: createFolders(db),
    readFiles: createReadFiles(db),
    refusals: async () => vectors?.refusals() ?? [],
    remove: (ids) => removeDocuments(db, ids).then(tidied),
    erase: (id) => eraseDocument(db, id).then(tidied),
    language: async (query, options) => languageOf(query, await viewOf(db, options)),
    termWeights: async (terms, options) => weighTerms(db, await viewOf(db, options), terms),
  };
}

/** The corpus of a run that has a `filter`: documents without those labels can be neither found, listed nor read. */
export function narrowed(corpus: Corpus, filter: Filter | undefined): Corpus {
  if (!filter) return corpus;
  return {
    ...corpus,
    search: (query, options) => corpus.search(query, { ...options, filter }),
    document: (id, options) => corpus.document(id, { ...options, filter }),
    list: (options) => corpus.list({ ...options, filter }),
  };
}

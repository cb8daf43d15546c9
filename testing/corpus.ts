import { type Corpus, createCorpus } from "../evidence/corpus/corpus.js";
import type { ReadDocument } from "../evidence/document.js";
import type { Embedder } from "../models/model.js";
import type { Database } from "../store/database.js";

/** Deletes every document, which is much quicker than a new database for each test. */
export async function emptyCorpus(db: Database, embedder?: Embedder): Promise<Corpus> {
  const tables = [
    "read_files",
    "stored_passages",
    "terms",
    "shelves",
    "embedding_models",
    "document_versions",
    "documents",
    "folder_roles",
    "folders",
    "path_labels",
  ];
  await db.exec(tables.map((table) => `delete from fourfold.${table};`).join(""));
  return createCorpus(db, { embedder });
}

export function readDocument(id: string, text: string, fields: Partial<ReadDocument> = {}): ReadDocument {
  return { id, title: "", text, sections: [], ...fields };
}

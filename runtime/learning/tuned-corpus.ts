import { type Corpus, createCorpus } from "../../evidence/corpus/corpus.js";
import type { Embedder } from "../../models/model.js";
import type { Database } from "../../store/database.js";
import { inUse, polled } from "./versions.js";

/** The corpus, searching with the adopted weights. */
export function tunedCorpus(db: Database, embedder?: Embedder): Corpus {
  const corpus = createCorpus(db, { embedder });
  const weights = polled(async () => (await inUse(db, "weights")) ?? {});
  return {
    ...corpus,
    search: async (query, options) => corpus.search(query, { weights: await weights(), ...options }),
  };
}

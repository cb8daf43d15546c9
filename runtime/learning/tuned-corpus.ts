import { type Corpus, type CorpusOptions, createCorpus } from "../../evidence/corpus/corpus.js";
import type { Database } from "../../store/database.js";
import { inUse, polled } from "./versions.js";

/** The corpus, searching with the adopted weights. */
export function tunedCorpus(db: Database, parts?: CorpusOptions): Corpus {
  const corpus = createCorpus(db, parts);
  const weights = polled(async () => (await inUse(db, "weights")) ?? {});
  return {
    ...corpus,
    search: async (query, options) => corpus.search(query, { weights: await weights(), ...options }),
  };
}

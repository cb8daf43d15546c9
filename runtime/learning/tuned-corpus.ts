import { type Corpus, createCorpus } from "../../evidence/corpus/corpus.js";
import type { RetrievalWeights } from "../../evidence/corpus/weights.js";
import type { Embedder } from "../../models/model.js";
import type { Database } from "../../store/database.js";
import { weightsInUse } from "./weight-versions.js";

const CACHE_MS = 3000;

/** The corpus, searching with the adopted weights. A change that any process makes is seen within a few seconds. */
export function tunedCorpus(db: Database, embedder?: Embedder): Corpus {
  const corpus = createCorpus(db, { embedder });
  let cached: { weights: Partial<RetrievalWeights>; readAt: number } | undefined;
  return {
    ...corpus,
    async search(query, options) {
      if (!cached || performance.now() - cached.readAt > CACHE_MS) {
        cached = { weights: await weightsInUse(db), readAt: performance.now() };
      }
      return corpus.search(query, { weights: cached.weights, ...options });
    },
  };
}

/** Everything that ranking can be tuned by. */
export interface RetrievalWeights {
  /** BM25: how slowly repeats of a term stop counting. */
  k1: number;
  /** BM25: how much a long passage is discounted, from 0 to 1. */
  b: number;
}

export const DEFAULT_WEIGHTS: Readonly<RetrievalWeights> = Object.freeze({ k1: 1.2, b: 0.75 });

import { z } from "zod";

const weight = z.number().min(0).max(100);
const share = z.number().min(0).max(1);

/**
 * Everything that ranking can be tuned by. The defaults are round values from the middle of the range that did well on
 * every second query of the `retrieval` suite's data sets; the suite reports the other queries apart.
 */
export const retrievalWeightsSchema = z.strictObject({
  /** BM25: how slowly repeats of a term stop counting. */
  k1: weight.default(1.2),
  /** BM25: how much a long passage is discounted. */
  b: share.default(0.75),
  /** How many times a term counts when it is in the title or heading. */
  heading: weight.default(3),
  /** For the query's terms that stand close together. */
  proximity: weight.default(0.15),
  /** For a document whose whole title is in the query. */
  title: weight.default(0.4),
  /** How far a document moves up towards a top passage that names it. */
  link: share.default(0.65),
  /** For a stem that only begins like one of the query's, against 1 for the same stem. */
  variant: share.default(0.4),
  /** For one end of a compound word, against 1 for a whole word. */
  compound: weight.default(0.35),
  /** With an embedder: the share of the score that nearness of meaning decides. */
  vector: share.default(0.5),
});

export type RetrievalWeights = z.infer<typeof retrievalWeightsSchema>;

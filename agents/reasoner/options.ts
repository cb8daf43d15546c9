import { z } from "zod";
import type { Corpus } from "../../evidence/corpus/corpus.js";
import type { Embedder } from "../../models/model.js";

export const reasonerOptionsSchema = z.strictObject({
  maxSamples: z.int().min(1).max(100).default(20).describe("The most samples that one vote draws. Default: 20."),
  similarity: z
    .number()
    .gt(0)
    .max(1)
    .default(0.9)
    .describe("With an embedder, the cosine similarity from which two answers mean the same. Default: 0.9."),
});
export type ReasonerOptions = z.input<typeof reasonerOptionsSchema>;

export type Settings = z.output<typeof reasonerOptionsSchema> & { embedder?: Embedder; corpus?: Corpus };

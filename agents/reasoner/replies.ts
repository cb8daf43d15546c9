import { z } from "zod";
import { inferenceSchema } from "../../core/certainty.js";

export const decompositionSchema = z.object({
  subquestions: z.array(z.string()),
  kind: z.enum(["closed", "open"]),
  answerFormat: z.string(),
  perspectives: z.array(z.string()),
  consequential: z.boolean(),
  relevant: z.array(z.string()).optional(),
  documented: z.boolean().optional(),
});
export type Decomposition = z.infer<typeof decompositionSchema>;

// The steps come first, so that the answer is written after the reasoning and not justified by it.
export const sampleSchema = z.object({
  steps: z.array(z.string()),
  answer: z.string(),
  inference: inferenceSchema.shape.type,
  assumptions: z.array(z.string()),
  falsifiedBy: z.array(z.string()),
});
export type Sample = z.infer<typeof sampleSchema>;

export const equivalenceSchema = z.object({ groups: z.array(z.array(z.int())) });

export const appraisalSchema = z.object({
  conclusion: z.string(),
  supportedBy: z.array(z.int()),
  dissent: z.array(z.string()),
});
export type Appraisal = z.infer<typeof appraisalSchema>;

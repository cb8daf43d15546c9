import { z } from "zod";

const percent = z.number().min(0).max(100);

export const certaintyPartsSchema = z.object({
  evidenceSupport: percent,
  sourceReliability: percent,
  internalConsistency: percent,
  recency: percent,
});
export type CertaintyParts = z.infer<typeof certaintyPartsSchema>;

export const certaintySchema = z.object({
  score: percent,
  level: z.enum(["HIGH", "MEDIUM", "LOW", "INFERRED"]),
  probability: z.number().min(0).max(1).nullable().describe("Null until a calibration has been fitted."),
  parts: certaintyPartsSchema,
});
export type Certainty = z.infer<typeof certaintySchema>;

/** The certainty of a result that asserts nothing. */
export const NO_CERTAINTY: Certainty = Object.freeze({
  score: 0,
  level: "INFERRED",
  probability: null,
  parts: Object.freeze({ evidenceSupport: 0, sourceReliability: 0, internalConsistency: 0, recency: 0 }),
});

export const inferenceSchema = z.object({
  type: z.enum(["deduction", "induction", "abduction"]),
  premises: z.array(z.object({ statement: z.string(), certainty: percent, evidence: z.string().optional() })),
  conclusion: z.string(),
  confidence: percent,
  assumptions: z.array(z.string()),
  falsifiedBy: z.array(z.string()),
});
export type Inference = z.infer<typeof inferenceSchema>;

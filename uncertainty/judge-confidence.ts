import { z } from "zod";
import { validate } from "../core/errors.js";
import { MAX_SCORE_WITHOUT_EVIDENCE } from "./composite.js";

const share = z.number().min(0).max(1);
const judgementSchema = z.object({ selfCertainty: share, evidenceQuality: share, groundTruthAvailable: z.boolean() });

/**
 * Tempers a judge's own certainty, from 0 to 1, by the quality of its evidence, and caps it where there was no ground
 * truth to compare with. It is a rule of thumb; `fitCalibration` gives probabilities.
 */
export function judgeConfidence(judgement: z.infer<typeof judgementSchema>): number {
  const { selfCertainty, evidenceQuality, groundTruthAvailable } = validate(judgementSchema, judgement, "judgement");
  const ceiling = groundTruthAvailable ? 1 : MAX_SCORE_WITHOUT_EVIDENCE / 100;
  return Math.min(selfCertainty, Math.sqrt(selfCertainty * evidenceQuality), ceiling);
}

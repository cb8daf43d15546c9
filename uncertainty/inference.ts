import { type Inference, inferenceSchema } from "../core/certainty.js";
import { validate } from "../core/errors.js";
import { MAX_SCORE_WITHOUT_EVIDENCE } from "./composite.js";

/** Only a deduction passes on all the certainty of its premises. */
const STRENGTH = { deduction: 1, induction: 0.85, abduction: 0.7 };

const chainSchema = inferenceSchema.omit({ confidence: true });

/** Gives a chain its confidence: that of its weakest premise, less for induction and abduction. */
export function inferenceChain(chain: Omit<Inference, "confidence">): Inference {
  const checked = validate(chainSchema, chain, "inference chain");
  const premises = checked.premises.map((premise) =>
    premise.evidence ? premise : { ...premise, certainty: Math.min(premise.certainty, MAX_SCORE_WITHOUT_EVIDENCE) },
  );
  const weakest = premises.length > 0 ? Math.min(...premises.map(({ certainty }) => certainty)) : 0;
  return { ...checked, premises, confidence: Math.round(weakest * STRENGTH[checked.type] * 10) / 10 };
}

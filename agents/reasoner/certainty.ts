import type { Certainty } from "../../core/certainty.js";
import { concentrationOf } from "../../uncertainty/agreement.js";
import { totalOf } from "../../uncertainty/arithmetic.js";
import { composite } from "../../uncertainty/composite.js";
import { verbalUncertainty } from "../../uncertainty/markers.js";
import { recency } from "../../uncertainty/reliability.js";
import { leadOf } from "../../uncertainty/stopping.js";
import type { Sample } from "./replies.js";

/** A model's unchecked word counts as much as a personal blog. Three samples that agree then just reach the cap. */
const MODEL_RELIABILITY = 40;

/** The certainty of an answer that `supporters` gave, against rival clusters of these sizes, out of `drawn` samples. */
export function certaintyOf(supporters: readonly Sample[], rivals: readonly number[], drawn: number): Certainty {
  const votes = [supporters.length, ...rivals];
  const answered = totalOf(votes);
  const isBorneOut = supporters.length > 1 && rivals.every((rival) => rival <= supporters.length);
  return composite(
    {
      // One unseen sample is counted against the answer, so that three of three is less than ten of ten.
      evidenceSupport: (100 * totalOf(supporters.map(firmnessOf))) / (drawn + 1),
      sourceReliability: (MODEL_RELIABILITY * answered) / drawn,
      internalConsistency: isBorneOut ? 50 * (concentrationOf(votes) + leadOf(votes) / answered) : 0,
      recency: recency(undefined),
    },
    { hasEvidence: false },
  );
}

// Doubt on the way to an answer is part of reasoning; only the doubt that is left at the end counts.
function firmnessOf({ steps, answer }: Sample): number {
  const { markers } = verbalUncertainty(`${steps.at(-1) ?? ""}\n${answer}`);
  return Math.min(1, ...markers.filter(({ high }) => high < 100).map(({ low, high }) => (low + high) / 200));
}

import type { Certainty } from "../core/certainty.js";
import { FourfoldError } from "../core/errors.js";
import { fitLogistic, type Logistic, predict } from "./logistic.js";
import { type Tally, tallyByThreshold } from "./risk.js";

export interface LabelledCase {
  certainty: Certainty;
  correct: boolean;
}

/** Plain JSON, so that it can be stored and logged. */
export interface Calibration {
  cases: number;
  map: Logistic;
  tallies: Tally[];
}

/** With fewer cases, even the overall accuracy is known only to within twenty points or so. */
const MIN_CASES = 20;

/** Learns from answers whose correctness is known what a certainty is worth. */
export function fitCalibration(cases: readonly LabelledCase[]): Calibration {
  if (cases.length < MIN_CASES) {
    throw new FourfoldError(
      "invalid_input",
      `Too few labelled cases to calibrate: ${cases.length} were answered, and it takes ${MIN_CASES}. Label more.`,
    );
  }
  return {
    cases: cases.length,
    map: fitMap(cases),
    tallies: tallyByThreshold(cases.map(({ certainty, correct }) => ({ score: certainty.score, correct }))),
  };
}

/** The chance that an answer of this certainty is right, on requests like those the calibration was fitted on. */
export function probabilityOf(certainty: Certainty, calibration: Calibration): number {
  return predict(calibration.map, featuresOf(certainty));
}

// Safe for few cases: the weights are shrunk, and Platt's soft labels keep it from ever predicting 0 or 1.
function fitMap(cases: readonly LabelledCase[]): Logistic {
  const right = cases.filter(({ correct }) => correct).length;
  const high = (right + 1) / (right + 2);
  const low = 1 / (cases.length - right + 2);
  const examples = cases.map(({ certainty, correct }) => ({
    features: featuresOf(certainty),
    target: correct ? high : low,
  }));
  return fitLogistic(examples, { ridge: 1, monotone: true });
}

// The score is a feature beside its parts because it alone shows the cap on answers without evidence. One unit is
// 25 points, which the fit's prior expects to move the log-odds by about one.
function featuresOf({ score, parts }: Certainty): number[] {
  return [score, parts.evidenceSupport, parts.sourceReliability, parts.internalConsistency, parts.recency].map(
    (points) => points / 25,
  );
}

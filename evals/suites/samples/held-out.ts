import { applyCalibration } from "../../../runtime/calibrations.js";
import { fitCalibration } from "../../../uncertainty/calibration.js";
import type { Forecast } from "../../metrics/calibration.js";
import type { Replayed } from "./recorded.js";

export interface HeldOut extends Forecast {
  /** The accuracy of the questions that the calibration was fitted on: the best constant guess. */
  constant: number;
  answersUnder(maxRisk: number): boolean;
}

const FOLDS = 5;

/** Calibrates each answer on other questions: on `fitting` when given, else on the other folds of `scored`. */
export function heldOut(scored: readonly Replayed[], fitting?: readonly Replayed[]): HeldOut[] {
  const answered = scored.filter(isAnswered);
  if (fitting) return calibrate(answered, fitting.filter(isAnswered));
  // A question that a set repeats stays in one fold.
  const texts = [...new Set(answered.map(({ question }) => question.question))];
  const folds = new Map(texts.map((text, index) => [text, index % FOLDS]));
  return Array.from({ length: FOLDS }, (_, fold) => {
    const isInside = ({ question }: Replayed): boolean => folds.get(question.question) === fold;
    return calibrate(
      answered.filter(isInside),
      answered.filter((replayed) => !isInside(replayed)),
    );
  }).flat();
}

function calibrate(scored: readonly Replayed[], fitting: readonly Replayed[]): HeldOut[] {
  const calibration = fitCalibration(fitting.map(({ result, correct }) => ({ certainty: result.certainty, correct })));
  const constant = fitting.filter(({ correct }) => correct).length / fitting.length;
  return scored.map(({ result, correct }) => ({
    probability: applyCalibration(result, calibration, undefined).certainty?.probability ?? 0,
    correct,
    constant,
    answersUnder: (maxRisk) => applyCalibration(result, calibration, maxRisk).status === "completed",
  }));
}

function isAnswered({ result }: Replayed): boolean {
  return result.status === "completed";
}

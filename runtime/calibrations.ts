import { z } from "zod";
import { certaintySchema, NO_CERTAINTY } from "../core/certainty.js";
import { validate } from "../core/errors.js";
import type { Outcome } from "../core/result.js";
import { type Pattern, patternSchema } from "../core/route.js";
import type { Database } from "../store/database.js";
import { type Calibration, fitCalibration, type LabelledCase, probabilityOf } from "../uncertainty/calibration.js";
import { riskThreshold } from "../uncertainty/risk.js";

export interface Calibrations {
  /** The newest version. One that another process has fitted is seen within a few seconds. */
  load(pattern: Pattern, modelId: string | undefined): Promise<Calibration | undefined>;
  /** Stores a new version, and keeps the earlier ones. */
  fit(pattern: Pattern, modelId: string | undefined, cases: readonly LabelledCase[]): Promise<Calibration>;
}

const CACHE_MS = 3000;
const casesSchema = z.array(z.object({ certainty: certaintySchema, correct: z.boolean() }));

export function createCalibrations(db: Database): Calibrations {
  const cache = new Map<string, { calibration: Calibration | undefined; readAt: number }>();
  return {
    async load(pattern, modelId = "") {
      const key = `${pattern} ${modelId}`;
      const cached = cache.get(key);
      if (cached && performance.now() - cached.readAt < CACHE_MS) return cached.calibration;
      const [row] = await db.query<{ calibration: Calibration }>(
        "SELECT calibration FROM fourfold.calibrations WHERE pattern = $1 AND model = $2 ORDER BY version DESC LIMIT 1",
        [pattern, modelId],
        { prepare: true },
      );
      // A fit that ended during the query has put something newer there.
      if (cache.get(key) === cached) cache.set(key, { calibration: row?.calibration, readAt: performance.now() });
      return row?.calibration;
    },

    async fit(pattern, modelId = "", cases) {
      validate(patternSchema, pattern, "pattern");
      const calibration = fitCalibration(validate(casesSchema, cases, "cases"));
      await db.query("INSERT INTO fourfold.calibrations (pattern, model, calibration) VALUES ($1, $2, $3::jsonb)", [
        pattern,
        modelId,
        JSON.stringify(calibration),
      ]);
      cache.set(`${pattern} ${modelId}`, { calibration, readAt: performance.now() });
      return calibration;
    },
  };
}

/** Gives a completed answer its probability, and withholds it where the error rate is not bounded by `maxRisk`. */
export function applyCalibration(
  outcome: Outcome,
  calibration: Calibration | undefined,
  maxRisk: number | undefined,
): Outcome {
  if (outcome.status !== "completed" || (!calibration && maxRisk === undefined)) return outcome;
  const scored = outcome.certainty ?? NO_CERTAINTY;
  const certainty = calibration ? { ...scored, probability: probabilityOf(scored, calibration) } : scored;
  // What was done cannot be abstained from, and its report must never be hidden.
  const acted = outcome.steps?.some(({ effect }) => effect === "write");
  const objection = maxRisk === undefined || acted ? undefined : objectionTo(certainty.score, calibration, maxRisk);
  if (!objection) return { ...outcome, certainty };
  return { status: "abstained", answer: objection, certainty, gaps: outcome.gaps };
}

function objectionTo(score: number, calibration: Calibration | undefined, maxRisk: number): string | undefined {
  const preface = `No answer is given, since its error rate cannot be shown to be under ${Number((maxRisk * 100).toPrecision(6))}%`;
  const calibrate = "run `fourfold eval cases.jsonl --calibrate`";
  if (!calibration) {
    return `${preface}: this pattern and model have no calibration, for want of labelled cases. Label some and ${calibrate}.`;
  }
  const bound = riskThreshold(calibration, maxRisk);
  if (bound.found) {
    return score >= bound.threshold
      ? undefined
      : `${preface}: that takes a certainty score of ${bound.threshold}, and the answer scored ${score}.`;
  }
  return bound.reason === "too_few_cases"
    ? `${preface}: there are too few labelled cases. The calibration has ${calibration.cases}; it takes ` +
        `${bound.casesNeeded} if none is wrong, and more otherwise. Label more and ${calibrate}.`
    : `${preface}: at every score, too many of the labelled cases were wrong. Raise maxRisk, or use a better model.`;
}

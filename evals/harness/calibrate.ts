import { hasCode } from "../../core/errors.js";
import { type Pattern, patternsWith } from "../../core/route.js";
import { createCalibrations } from "../../runtime/calibrations.js";
import type { Settings } from "../../runtime/options.js";
import { openDatabase } from "../../store/open.js";
import type { LabelledCase } from "../../uncertainty/calibration.js";
import { labelledAnswer } from "./measure.js";
import type { CaseResult } from "./run-cases.js";

export interface Calibrated {
  pattern: Pattern;
  cases: number;
  stored: boolean;
  message: string;
}

/** Fits each pattern that ran, and stores the fit in the user's own database. One with too few answers is left as it was. */
export async function calibrate(
  { database, schema }: Pick<Settings, "database" | "schema">,
  modelId: string | undefined,
  results: CaseResult[],
): Promise<Calibrated[]> {
  const db = await openDatabase(database, schema);
  try {
    const report: Calibrated[] = [];
    const used = results.map(({ pattern }) => pattern);
    for (const pattern of patternsWith(used).filter((name) => used.includes(name))) {
      const answers = answersOf(pattern, results);
      const subject = `the ${pattern} with ${modelId ?? "no model"}`;
      try {
        await createCalibrations(db).fit(pattern, modelId, answers);
        const message = `Calibrated ${subject} on ${answers.length} answers, ${answers.filter(({ correct }) => !correct).length} of them wrong.`;
        report.push({ pattern, cases: answers.length, stored: true, message });
      } catch (error) {
        if (!hasCode(error, "invalid_input")) throw error;
        report.push({
          pattern,
          cases: answers.length,
          stored: false,
          message: `Nothing was stored for ${subject}. ${error.message}`,
        });
      }
    }
    return report;
  } finally {
    await db.close();
  }
}

/** A request counts once, since the bound behind `maxRisk` would take each copy for new evidence. */
function answersOf(pattern: Pattern, results: CaseResult[]): LabelledCase[] {
  const answers = new Map<string, LabelledCase>();
  for (const result of results) {
    const answer = result.pattern === pattern && !result.compound && labelledAnswer(result);
    if (answer) answers.set(JSON.stringify([result.request, result.labels]), answer);
  }
  return [...answers.values()];
}

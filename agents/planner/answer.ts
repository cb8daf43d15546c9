import { FourfoldError } from "../../core/errors.js";
import type { Plan } from "../../core/plan.js";
import { composite, weakest } from "../../uncertainty/composite.js";
import { sourceReliability } from "../../uncertainty/reliability.js";
import { brief } from "../../workflows/brief.js";
import { isInEffect } from "../../workflows/rollback.js";
import { grounds } from "../executor/grounds.js";
import type { PatternRun } from "../graph.js";
import { checkReport } from "./check-report.js";
import { describeCriterion } from "./criteria.js";
import { REPORT_SYSTEM, reportPrompt } from "./prompts.js";
import { type Report, reportSchema } from "./replies.js";
import type { PlannerState, Update } from "./state.js";

/** Criteria are checked by code but chosen by the model, so they never make a result HIGH. */
const STRENGTH: Record<NonNullable<Plan["checkedBy"]>, { evidenceSupport: number; internalConsistency: number }> = {
  goal: { evidenceSupport: 100, internalConsistency: 100 },
  person: { evidenceSupport: 90, internalConsistency: 70 },
  criteria: { evidenceSupport: 70, internalConsistency: 50 },
};

/** Says what was found, what was changed, and how the goal was checked. Only the first part is the model's. */
export async function answer(state: PlannerState, run: PatternRun): Promise<Update> {
  const { steps, checkedBy = "criteria" } = state;
  const reliability = sourceReliability("system_of_record", run.startedAt.toISOString(), run.startedAt);
  const source = { sourceReliability: reliability, recency: 100 };
  const { claims, removed } = checkReport(await report(state, run), steps, run, source);
  // The last moment at which a cancel can still undo the work.
  await run.observe("last-call", () => {
    if (run.signal.aborted && run.signal.reason?.code !== "budget_exceeded") throw run.signal.reason;
  });

  const writes = steps.filter(isInEffect).map(({ tool, args }) => `- ${tool} ${brief(JSON.stringify(args) ?? "")}`);
  const cited = claims.length > 0 ? claims : grounds(run, steps).claims;
  const reads = grounds(
    run,
    steps.filter(({ effect }) => effect === "read"),
  ).claims;
  const paragraphs = [
    claims.length > 0 ? claims.map(({ text }) => text).join(" ") : reads.map(({ text }) => text).join("\n"),
    writes.length > 0 ? ["Changes made:", ...writes].join("\n") : "Nothing was changed.",
    howChecked(state),
  ];
  const checked = composite({ ...source, ...STRENGTH[checkedBy] }, { hasEvidence: true });
  const certainty = weakest([checked, ...claims.map((claim) => claim.certainty)]);
  const text = paragraphs.filter(Boolean).join("\n\n");
  return { outcome: { status: "completed", answer: text, steps, claims: cited, removed, certainty } };
}

/** The model words only what reads have found. The work is done and checked, so failing to word it undoes nothing. */
async function report({ steps }: PlannerState, run: PatternRun): Promise<Report> {
  if (!run.model || !steps.some(({ effect, evidenceId }) => effect === "read" && evidenceId)) return { claims: [] };
  try {
    const prompt = reportPrompt(steps, run);
    return await run.model.object({ key: "report", system: REPORT_SYSTEM, prompt, schema: reportSchema });
  } catch (error) {
    const harmless = error instanceof FourfoldError && /^(?:model_|budget_exceeded$)/.test(error.code);
    if (!harmless) throw error;
    return { claims: [] };
  }
}

function howChecked({ checkedBy, mandate }: PlannerState): string {
  if (checkedBy === "goal") return "The goal check passed.";
  if (checkedBy === "person") return "The goal check could not be made, and a reviewer confirmed the outcome.";
  const criteria = mandate?.criteria.map(describeCriterion).join("; ");
  return `No goal check was given. The model set these criteria before acting, and the tools' outputs meet them: ${criteria}.`;
}

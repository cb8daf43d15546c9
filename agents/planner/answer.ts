import type { Certainty, CertaintyParts } from "../../core/certainty.js";
import { hasCode } from "../../core/errors.js";
import type { Plan } from "../../core/plan.js";
import type { Step } from "../../core/step.js";
import { composite, weakest } from "../../uncertainty/composite.js";
import { sourceReliability } from "../../uncertainty/reliability.js";
import { brief } from "../../workflows/brief.js";
import { isInEffect } from "../../workflows/rollback.js";
import type { PatternRun } from "../graph.js";
import { grounds } from "../grounds.js";
import { describeCriterion } from "./criteria.js";
import { report } from "./report.js";
import type { PlannerState, Update } from "./state.js";

type Basis = NonNullable<Plan["checkedBy"]> | "quote" | "paraphrase";

const STRENGTH: Record<Basis, Pick<CertaintyParts, "evidenceSupport" | "internalConsistency">> = {
  goal: { evidenceSupport: 100, internalConsistency: 100 },
  person: { evidenceSupport: 90, internalConsistency: 70 },
  // Criteria are checked by code but chosen by the model, so they never make a result HIGH.
  criteria: { evidenceSupport: 70, internalConsistency: 50 },
  quote: { evidenceSupport: 100, internalConsistency: 100 },
  paraphrase: { evidenceSupport: 80, internalConsistency: 80 },
};

/** Says what was found, what was changed, and how the goal was checked. Only the first part is the model's. */
export async function answer(state: PlannerState, run: PatternRun): Promise<Update> {
  const { steps, checkedBy = "criteria" } = state;
  const { findings, removed } = await report(steps, run);
  // The last moment at which a cancel can still undo the work. Running out of time now is no reason to.
  await run.observe("uncancelled", () => {
    if (!hasCode(run.signal.reason, "budget_exceeded")) run.signal.throwIfAborted();
  });

  const worded = findings.map(({ text, citations, paraphrased }) => {
    return { text, citations, certainty: certaintyOf(paraphrased ? "paraphrase" : "quote", run) };
  });
  const reads = steps.filter(({ effect }) => effect === "read");
  const writes = steps.filter(isInEffect);
  const found = worded.length > 0 ? worded : grounds(run, reads).claims;
  const claims = [...found, ...grounds(run, writes).claims];
  for (const each of removed) run.log({ type: "claim.removed", ...each });
  for (const claim of worded) run.log({ type: "claim.accepted", claim });

  const paragraphs = [
    found.map(({ text }) => text).join(worded.length > 0 ? " " : "\n"),
    writes.length > 0 ? ["Changes made:", ...writes.map(describeWrite)].join("\n") : "Nothing was changed.",
    howChecked(state),
  ];
  const text = paragraphs.filter(Boolean).join("\n\n");
  const certainty = weakest([certaintyOf(checkedBy, run), ...worded.map((claim) => claim.certainty)]);
  return { outcome: { status: "completed", answer: text, steps, claims, removed, certainty } };
}

/** The source is the systems that were called, just now. */
function certaintyOf(basis: Basis, { startedAt }: PatternRun): Certainty {
  const reliability = sourceReliability("system_of_record", startedAt.toISOString(), startedAt);
  return composite({ ...STRENGTH[basis], sourceReliability: reliability, recency: 100 }, { hasEvidence: true });
}

function describeWrite({ tool, args, output }: Step): string {
  const returned = output === undefined ? "" : `, which returned ${brief(JSON.stringify(output), 200)}`;
  return `- ${tool} ${brief(JSON.stringify(args) ?? "")}${returned}`;
}

function howChecked({ checkedBy, mandate }: PlannerState): string {
  if (checkedBy === "goal") return "The goal check passed.";
  if (checkedBy === "person") return "The goal check could not be made, and a reviewer confirmed the outcome.";
  const criteria = mandate?.criteria.map(describeCriterion).join("; ");
  return `No goal check was given. The model set these criteria before acting, and the tools' outputs meet them: ${criteria}.`;
}

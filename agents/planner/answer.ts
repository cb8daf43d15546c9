import type { Certainty, CertaintyParts } from "../../core/certainty.js";
import { hasCode } from "../../core/errors.js";
import type { Plan } from "../../core/plan.js";
import { composite, weakest } from "../../uncertainty/composite.js";
import { sourceReliability } from "../../uncertainty/reliability.js";
import { brief } from "../../workflows/brief.js";
import { EDITED, valueInWords } from "../../workflows/replies.js";
import { isInEffect } from "../../workflows/rollback.js";
import type { PatternRun } from "../graph.js";
import { grounds } from "../grounds.js";
import { changesInWords } from "./endings.js";
import { isShown } from "./prompts.js";
import { type Reported, report } from "./report.js";
import type { Setting } from "./setup.js";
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

/** The model says what was found and done. Code lists the changes, since those words could deny one. */
export async function answer(state: PlannerState, run: PatternRun, setting: Setting): Promise<Update> {
  const { steps, checkedBy = "criteria" } = state;
  const isEdited = steps.some((step) => isInEffect(step) && step.editedFrom !== undefined);
  const {
    findings = [],
    removed = [],
    words,
  }: Partial<Reported> = state.reply ? { words: state.reply } : await report(state, run, setting);
  // The last moment at which a cancel can still undo the work. Running out of time now is no reason to.
  await run.observe("uncancelled", () => {
    if (!hasCode(run.signal.reason, "budget_exceeded")) run.signal.throwIfAborted();
  });

  const worded = findings.map(({ text, citations, paraphrased }) => {
    return {
      text,
      kind: "stated" as const,
      citations,
      certainty: certaintyOf(paraphrased ? "paraphrase" : "quote", run),
    };
  });
  const reads = steps.filter((step) => step.effect === "read" && isShown(step, setting));
  const writes = steps.filter(isInEffect);
  const found = worded.length > 0 ? worded : grounds(run, reads).claims;
  const claims = [...found, ...grounds(run, writes).claims];
  for (const each of removed) run.log({ type: "claim.removed", ...each });
  for (const claim of worded) run.log({ type: "claim.accepted", claim });

  const lastRead = reads.findLast(({ status }) => status === "completed");
  const plainly = worded.map(({ text }) => text).join(" ") || brief(valueInWords(lastRead?.output), 4000);
  const paragraphs = [
    // The model's words may be of the call that it proposed.
    isEdited ? EDITED : (words ?? plainly),
    writes.length > 0 && changesInWords(writes),
    !words && writes.length === 0 && "Nothing was changed.",
  ];
  const text = paragraphs.filter(Boolean).join("\n\n");
  const certainty = weakest([certaintyOf(checkedBy, run), ...worded.map((claim) => claim.certainty)]);
  const more = {
    ...(text !== words && { reply: text }),
    ...(steps.length > 0 && { certainty }),
    ...(state.setback && { error: state.setback }),
  };
  return { outcome: { status: "completed", answer: text, steps, claims, removed, ...more } };
}

/** The source is the systems that were called, just now. */
function certaintyOf(basis: Basis, { startedAt }: PatternRun): Certainty {
  const reliability = sourceReliability("system_of_record", startedAt.toISOString(), startedAt);
  return composite({ ...STRENGTH[basis], sourceReliability: reliability, recency: 100 }, { hasEvidence: true });
}

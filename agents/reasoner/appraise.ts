import { FourfoldError } from "../../core/errors.js";
import type { Reasoning } from "../../core/reasoning.js";
import { weakest } from "../../uncertainty/composite.js";
import { type PatternRun, requireModel } from "../graph.js";
import { certaintyOf } from "./certainty.js";
import { inferenceOf, samplingOf } from "./explain.js";
import { appraisalPrompt } from "./prompts.js";
import { appraisalSchema } from "./replies.js";
import { replyOrFailure } from "./reply-or-failure.js";
import { samplesOf } from "./sample.js";
import type { ReasonerState, ReasonerUpdate } from "./state.js";

/** Scores the synthesis by the perspectives that bear it out. Where that cannot be learned, none is assumed to. */
export async function appraise(
  { decomposition, draws, synthesis, checked, outcome }: ReasonerState,
  run: PatternRun,
): Promise<ReasonerUpdate> {
  for (const removed of checked?.removed ?? outcome?.removed ?? []) run.log({ type: "claim.removed", ...removed });
  if (outcome) return {};
  const samples = samplesOf(draws, run);
  const words = appraisalPrompt(run, samples, synthesis);
  const reply = synthesis
    ? await replyOrFailure(requireModel(run).object({ key: "appraisal", ...words, schema: appraisalSchema }))
    : undefined;
  const appraisal = reply instanceof FourfoldError ? undefined : reply;

  const positions = samples.map(({ perspective, answer }) => `${perspective}: ${answer}`);
  const answer = synthesis || positions.map((position) => `- ${position}`).join("\n");
  const supporters = samples.filter((_, index) => appraisal?.supportedBy.includes(index + 1));
  const others = samples.filter((sample) => !supporters.includes(sample));
  const agreement = certaintyOf(
    supporters,
    others.map(() => 1),
    draws.drawn,
  );
  const certainty = weakest([agreement, ...(checked?.claims ?? []).map((claim) => claim.certainty)]);
  const reasoning: Reasoning = {
    method: "synthesis",
    subquestions: decomposition.subquestions,
    steps: samples.flatMap(({ perspective, steps }) => steps.map((step) => `${perspective}: ${step}`)),
    clusters: [],
    perspectives: samples.map(({ perspective, answer }) => ({ name: perspective, position: answer })),
    dissent: appraisal?.dissent ?? [],
    sampling: samplingOf(draws, !draws.halted),
  };
  const basis = supporters.length > 0 ? supporters : samples;
  const premises = basis.map(({ answer, id }) => ({ statement: answer, evidence: id }));
  const conclusion = appraisal?.conclusion ?? answer;
  const inference = inferenceOf({ type: "abduction", premises, conclusion }, basis, certainty.score);
  const gaps = appraisal
    ? []
    : [`The perspectives could not be ${synthesis ? "checked against the answer" : "combined"}.`];
  return { outcome: { status: "completed", answer, certainty, reasoning, inference, gaps, ...checked } };
}

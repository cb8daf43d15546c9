import { z } from "zod";
import { FourfoldError, hasCode } from "../../core/errors.js";
import { normalizeAnswer } from "../../uncertainty/normalize.js";
import { type PatternRun, requireModel } from "../graph.js";
import type { Settings } from "./options.js";
import { samplePrompt } from "./prompts.js";
import { sampleSchema } from "./replies.js";
import { replyOrFailure } from "./reply-or-failure.js";
import type { Draws, ReasonerState, ReasonerUpdate } from "./state.js";
import { withPassages } from "./state.js";

const entrySchema = sampleSchema.extend({ perspective: z.string() });
export type EnteredSample = z.infer<typeof entrySchema> & { id: string };

const MAX_FAILED_IN_A_ROW = 6;

/** Draws one wave in parallel, taking the perspectives in turn, and enters each answer in the ledger. */
export async function sample(
  { decomposition, draws, wave }: ReasonerState,
  run: PatternRun,
  { maxSamples }: Settings,
): Promise<ReasonerUpdate> {
  const model = requireModel(run);
  const { perspectives, kind } = decomposition;
  const replies = await Promise.all(
    Array.from({ length: wave }, async (_, offset) => {
      const index = draws.drawn + offset;
      const perspective = perspectives[index % perspectives.length] ?? "";
      const words = samplePrompt(withPassages(run, decomposition), decomposition, perspective);
      const reply = await replyOrFailure(model.object({ key: `sample:${index + 1}`, ...words, schema: sampleSchema }));
      return { title: `Sample ${index + 1}`, perspective, reply };
    }),
  );

  // Entered in the order asked, not the order answered, so that a replay gives the same ids.
  const sampleIds = [...draws.sampleIds];
  let { failedInARow } = draws;
  for (const { title, perspective, reply } of replies) {
    const failed = reply instanceof FourfoldError || normalizeAnswer(reply.answer) === "";
    failedInARow = failed ? failedInARow + 1 : 0;
    if (failed) continue;
    const text = JSON.stringify({ perspective, ...reply }, null, 2);
    sampleIds.push(run.addEvidence({ kind: "sample", source: model.id, title, text }).id);
  }

  const errors = replies.map(({ reply }) => reply).filter((reply) => reply instanceof FourfoldError);
  const halted = haltOf(errors, failedInARow);
  const isLast = halted !== undefined || kind === "open" || draws.drawn + wave >= maxSamples;
  if (isLast && sampleIds.length === 0 && errors[0]) throw errors[0];
  return { draws: { sampleIds, drawn: draws.drawn + wave, waves: draws.waves + 1, failedInARow, halted } };
}

export function samplesOf({ sampleIds }: Draws, run: PatternRun): EnteredSample[] {
  return sampleIds.map((id) => ({ ...entrySchema.parse(JSON.parse(run.evidence(id).text)), id }));
}

function haltOf(errors: readonly FourfoldError[], failedInARow: number): Draws["halted"] {
  if (errors.some((error) => hasCode(error, "budget_exceeded"))) return "budget";
  const willRecur = errors.some((error) => hasCode(error, "model_auth", "model_unknown", "model_context_overflow"));
  return willRecur || failedInARow >= MAX_FAILED_IN_A_ROW ? "failures" : undefined;
}

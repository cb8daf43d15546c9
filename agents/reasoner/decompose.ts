import { nextWave } from "../../uncertainty/stopping.js";
import { type PatternRun, requireModel } from "../graph.js";
import type { Settings } from "./options.js";
import { decomposePrompt } from "./prompts.js";
import { decompositionSchema } from "./replies.js";
import type { ReasonerState, ReasonerUpdate } from "./state.js";

const MIN_PERSPECTIVES = 3;
const MAX_PERSPECTIVES = 5;
const STOCK_PERSPECTIVES = [
  "work forward from what is given",
  "doubt the obvious answer, and look for what it overlooks",
  "list the candidate answers, and test each",
];

/** Breaks the request down, chooses between a vote and a synthesis, and sizes the first wave. */
export async function decompose(_: ReasonerState, run: PatternRun, { maxSamples }: Settings): Promise<ReasonerUpdate> {
  const reply = await requireModel(run).object({
    key: "decompose",
    ...decomposePrompt(run),
    schema: decompositionSchema,
  });
  const named = [...new Set(reply.perspectives.map((name) => name.trim()).filter(Boolean))];
  const perspectives =
    named.length >= MIN_PERSPECTIVES
      ? named.slice(0, MAX_PERSPECTIVES)
      : [...named, ...STOCK_PERSPECTIVES].slice(0, MIN_PERSPECTIVES);
  return {
    decomposition: { ...reply, perspectives, consequential: run.task.consequential || reply.consequential },
    draws: { sampleIds: [], drawn: 0, waves: 0, failedInARow: 0 },
    count: { clusters: [], compared: [], same: [] },
    wave:
      reply.kind === "open" ? Math.min(perspectives.length, maxSamples) : nextWave({ votes: [], drawn: 0, maxSamples }),
  };
}

import type { NewEvidence } from "../../core/evidence.js";
import { nextWave } from "../../uncertainty/stopping.js";
import { type PatternRun, requireModel } from "../graph.js";
import { passageOf } from "../passages.js";
import type { Settings } from "./options.js";
import { decomposePrompt } from "./prompts.js";
import { decompositionSchema } from "./replies.js";
import type { ReasonerState, ReasonerUpdate } from "./state.js";

const PASSAGES = 5;
const MIN_PERSPECTIVES = 3;
const MAX_PERSPECTIVES = 5;
const STOCK_PERSPECTIVES = [
  "work forward from what is given",
  "doubt the obvious answer, and look for what it overlooks",
  "list the candidate answers, and test each",
];

/** Looks for documents that bear on the request, breaks it down, chooses between a vote and a synthesis, and sizes the first wave. */
export async function decompose(
  _: ReasonerState,
  run: PatternRun,
  { maxSamples, corpus }: Settings,
): Promise<ReasonerUpdate> {
  const model = requireModel(run);
  const { principal, signal } = run;
  const search = async (): Promise<NewEvidence[]> =>
    ((await corpus?.search(run.task.request, { limit: PASSAGES, principal, signal })) ?? []).map(passageOf);
  const passages = corpus ? await run.gather("passages", search) : [];
  const reply = await model.object({
    key: "decompose",
    ...decomposePrompt({ ...run, passages }),
    schema: decompositionSchema,
  });
  if (reply.documented && passages.length > 0 && run.mayHandTo("synthesizer")) {
    return {
      outcome: { status: "abstained", answer: "", handOver: { to: "synthesizer", reason: "The documents answer it." } },
    };
  }
  const relevant = passages.map(({ id }) => id).filter((id) => reply.relevant?.includes(id) ?? true);
  const named = [...new Set(reply.perspectives.map((name) => name.trim()).filter(Boolean))];
  const perspectives =
    named.length >= MIN_PERSPECTIVES
      ? named.slice(0, MAX_PERSPECTIVES)
      : [...named, ...STOCK_PERSPECTIVES].slice(0, MIN_PERSPECTIVES);
  return {
    decomposition: { ...reply, perspectives, relevant, consequential: run.task.consequential || reply.consequential },
    draws: { sampleIds: [], drawn: 0, waves: 0, failedInARow: 0 },
    count: { clusters: [], compared: [], same: [] },
    wave:
      reply.kind === "open" ? Math.min(perspectives.length, maxSamples) : nextWave({ votes: [], drawn: 0, maxSamples }),
  };
}

import { FourfoldError } from "../../core/errors.js";
import { type PatternRun, requireModel } from "../graph.js";
import { advise } from "./advise.js";
import { synthesisPrompt } from "./prompts.js";
import { replyOrFailure } from "./reply-or-failure.js";
import { samplesOf } from "./sample.js";
import type { ReasonerState, ReasonerUpdate } from "./state.js";
import { withPassages } from "./state.js";

/** Writes one reply from the perspectives. If that fails, they are still worth having, and are given as they are. */
export async function synthesize({ decomposition, draws }: ReasonerState, run: PatternRun): Promise<ReasonerUpdate> {
  const asked = withPassages(run, decomposition);
  if (asked.passages.length > 0) return advise(asked, samplesOf(draws, run));
  const text = await replyOrFailure(
    requireModel(run).text({
      key: "synthesis",
      ...synthesisPrompt(asked, samplesOf(draws, run)),
      // What a reviewer may yet withhold must not have been streamed.
      onText: decomposition.consequential ? undefined : (delta) => run.emitText(delta),
    }),
  );
  if (!(text instanceof FourfoldError)) return { synthesis: text.trim() };
  return { synthesis: "", draws: { ...draws, halted: text.code === "budget_exceeded" ? "budget" : "failures" } };
}

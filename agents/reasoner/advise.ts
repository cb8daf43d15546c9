import { z } from "zod";
import type { Evidence } from "../../core/evidence.js";
import { type PatternRun, requireModel } from "../graph.js";
import { checkDrafts, removalOf } from "../synthesizer/check-claims.js";
import { MAX_CLAIMS } from "../synthesizer/draft.js";
import { draftOf, pieceSchema } from "../synthesizer/replies.js";
import type { Draft } from "../synthesizer/state.js";
import { writtenOf } from "../synthesizer/written.js";
import { advicePrompt } from "./prompts.js";
import type { Sample } from "./replies.js";
import type { ReasonerUpdate } from "./state.js";

const adviceSchema = z.object({ claims: z.array(pieceSchema) });

/**
 * Writes the reply where documents bear on it. What it says of them is quoted and checked as in any answer. A failed
 * call ends the run, since the perspectives speak of the documents too, and nobody has checked them.
 */
export async function advise(run: PatternRun & { passages: Evidence[] }, samples: Sample[]): Promise<ReasonerUpdate> {
  const reply = await requireModel(run).object({ key: "advice", ...advicePrompt(run, samples), schema: adviceSchema });
  const pieces = reply.claims
    .slice(0, MAX_CLAIMS)
    .map(draftOf)
    .filter(({ text }) => text.trim())
    .map(
      (draft): Draft =>
        draft.quotes.length > 0 || draft.premises || draft.calculations ? draft : { ...draft, role: "advice" },
    );
  const answer = { pieces, evidence: run.passages };
  const { failed, ...passed } = await checkDrafts(
    pieces,
    answer,
    { findings: [], wording: [] },
    "entailment:advice",
    run,
  );
  const { text, claims } = writtenOf({ pieces, ...passed, disputes: [] }, run);
  const checked = { claims: [...claims.values()], removed: failed.map(removalOf) };
  if (text) return { synthesis: text, checked };
  const withheld = "No answer passed the checks against the documents.";
  return { outcome: { status: "abstained", answer: withheld, reply: withheld, removed: checked.removed } };
}

import { END, START, StateGraph } from "@langchain/langgraph";
import type { Corpus } from "../../evidence/corpus/corpus.js";
import { type Source, validateSources } from "../../evidence/sources/source.js";
import { node, type PatternGraph } from "../graph.js";
import { checkClaims } from "./check-claims.js";
import { decompose } from "./decompose.js";
import { draft, repair } from "./draft.js";
import { quote } from "./fallback/quote.js";
import { forage } from "./forage.js";
import { reconcile } from "./reconcile.js";
import { respond, review } from "./respond.js";
import { type State, synthesizerState } from "./state.js";

/**
 *                  ┌──────────┐
 *                  ▼     ┌─ quote ───────────────────┐
 *   decompose → forage ──┤                           ├→ reconcile → (review) → respond
 *                  ▲     └─ draft → checkClaims ─────┘
 *                  └──────────┘        ⇅ repair
 */
export function synthesizerGraph(options: { corpus: Corpus; sources?: readonly Source[] }): PatternGraph {
  const knowledge = { corpus: options.corpus, sources: options.sources ?? [] };
  validateSources(knowledge.sources);

  return new StateGraph(synthesizerState)
    .addNode("decompose", node(decompose(knowledge)))
    .addNode("forage", node(forage(knowledge)))
    .addNode("quote", node(quote(knowledge)))
    .addNode("draft", node(draft(knowledge)))
    .addNode("checkClaims", node(checkClaims))
    .addNode("repair", node(repair))
    .addNode("reconcile", node(reconcile(knowledge)))
    .addNode("review", node(review))
    .addNode("respond", node(respond))
    .addEdge(START, "decompose")
    .addEdge("decompose", "forage")
    .addConditionalEdges("forage", (state) => state.writer, ["quote", "draft"])
    .addConditionalEdges("quote", ...fork(lacksEvidence, "forage", "reconcile"))
    .addConditionalEdges("draft", ...fork(lacksEvidence, "forage", "checkClaims"))
    .addConditionalEdges("checkClaims", ...fork(needsRepair, "repair", "reconcile"))
    .addEdge("repair", "checkClaims")
    .addConditionalEdges("reconcile", ...fork(isUnsettled, "review", "respond"))
    .addEdge("review", "respond")
    .addEdge("respond", END);
}

const lacksEvidence = ({ pending }: State): boolean => pending.length > 0;
const needsRepair = ({ rejected }: State): boolean => rejected.length > 0;
const isUnsettled = ({ disputes }: State): boolean => disputes.some(({ resolution }) => !resolution);

function fork<To extends string>(test: (state: State) => boolean, yes: To, no: To): [(state: State) => To, To[]] {
  return [(state) => (test(state) ? yes : no), [yes, no]];
}

import { END, START, StateGraph } from "@langchain/langgraph";
import type { Corpus } from "../../evidence/corpus/corpus.js";
import { type Source, validateSources } from "../../evidence/sources/source.js";
import { node, type PatternGraph } from "../graph.js";
import { checkClaims } from "./check-claims.js";
import { decompose } from "./decompose.js";
import { draft, repair } from "./draft.js";
import { forage } from "./forage.js";
import { quote } from "./quote.js";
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
  const lacksEvidence = ({ pending }: State): boolean => pending.length > 0;
  const isUnsettled = ({ disputes }: State): boolean => disputes.some(({ resolution }) => !resolution);

  return new StateGraph(synthesizerState)
    .addNode("decompose", node(decompose(knowledge)))
    .addNode("forage", node(forage(knowledge)))
    .addNode("quote", node(quote(knowledge)))
    .addNode("draft", node(draft(knowledge)))
    .addNode("checkClaims", node(checkClaims))
    .addNode("repair", node(repair))
    .addNode("reconcile", node(reconcile))
    .addNode("review", node(review))
    .addNode("respond", node(respond))
    .addEdge(START, "decompose")
    .addEdge("decompose", "forage")
    .addConditionalEdges("forage", (state) => state.writer, ["quote", "draft"])
    .addConditionalEdges("quote", (state) => (lacksEvidence(state) ? "forage" : "reconcile"), ["forage", "reconcile"])
    .addConditionalEdges("draft", (state) => (lacksEvidence(state) ? "forage" : "checkClaims"), [
      "forage",
      "checkClaims",
    ])
    .addConditionalEdges("checkClaims", (state) => (state.rejected.length > 0 ? "repair" : "reconcile"), [
      "repair",
      "reconcile",
    ])
    .addEdge("repair", "checkClaims")
    .addConditionalEdges("reconcile", (state) => (isUnsettled(state) ? "review" : "respond"), ["review", "respond"])
    .addEdge("review", "respond")
    .addEdge("respond", END);
}

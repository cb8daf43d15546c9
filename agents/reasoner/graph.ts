import { END, START, StateGraph } from "@langchain/langgraph";
import { validate } from "../../core/errors.js";
import type { Corpus } from "../../evidence/corpus/corpus.js";
import type { Embedder } from "../../models/model.js";
import { node, type PatternGraph, type PatternRun } from "../graph.js";
import { appraise } from "./appraise.js";
import { conclude } from "./conclude.js";
import { decompose } from "./decompose.js";
import { type ReasonerOptions, reasonerOptionsSchema, type Settings } from "./options.js";
import { needsReview, review } from "./review.js";
import { sample } from "./sample.js";
import { type ReasonerState, type ReasonerUpdate, reasonerState } from "./state.js";
import { synthesize } from "./synthesize.js";
import { vote } from "./vote.js";

type Work = (state: ReasonerState, run: PatternRun, settings: Settings) => ReasonerUpdate | Promise<ReasonerUpdate>;

/**
 *                 ┌─ unsettled ─┐
 *                 ▼             │
 * decompose ─► sample ─closed─► vote ───────► conclude ─┬─► review, if consequential and of low certainty
 *                 └─────open──► synthesize ─► appraise ─┘
 */
export function reasonerGraph({
  embedder,
  corpus,
  options = {},
}: {
  corpus?: Corpus;
  embedder?: Embedder;
  options?: ReasonerOptions;
} = {}): PatternGraph {
  const settings = {
    ...validate(reasonerOptionsSchema, options, "reasoner options", "invalid_config"),
    embedder,
    corpus,
  };
  const step = (work: Work): ReturnType<typeof node<ReasonerState, ReasonerUpdate>> =>
    node((state, run) => work(state, run, settings));
  return new StateGraph(reasonerState)
    .addNode("decompose", step(decompose))
    .addNode("sample", step(sample))
    .addNode("vote", step(vote))
    .addNode("conclude", step(conclude))
    .addNode("synthesize", step(synthesize))
    .addNode("appraise", step(appraise))
    .addNode("review", step(review))
    .addEdge(START, "decompose")
    .addConditionalEdges("decompose", ({ outcome }) => (outcome ? END : "sample"), ["sample", END])
    .addConditionalEdges("sample", afterSampling, ["vote", "synthesize", "conclude"])
    .addConditionalEdges("vote", ({ wave }) => (wave > 0 ? "sample" : "conclude"), ["sample", "conclude"])
    .addEdge("synthesize", "appraise")
    .addConditionalEdges("conclude", afterAnswering, ["review", END])
    .addConditionalEdges("appraise", afterAnswering, ["review", END])
    .addEdge("review", END);
}

function afterSampling({ decomposition, draws }: ReasonerState): "vote" | "synthesize" | "conclude" {
  if (decomposition.kind === "closed") return "vote";
  return draws.sampleIds.length > 0 ? "synthesize" : "conclude";
}

function afterAnswering(state: ReasonerState): "review" | typeof END {
  return needsReview(state) ? "review" : END;
}

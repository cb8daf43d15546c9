import { Annotation } from "@langchain/langgraph";
import type { Claim, Evidence, RemovedClaim } from "../../core/evidence.js";
import type { Sampling } from "../../core/reasoning.js";
import type { Cluster } from "../../uncertainty/cluster.js";
import type { PatternRun } from "../graph.js";
import { outcomeChannels } from "../graph.js";
import type { Decomposition } from "./replies.js";

export interface Draws {
  /** The ledger's entries for the samples that gave an answer, in the order they were asked for. */
  sampleIds: string[];
  drawn: number;
  waves: number;
  /** Samples since the last one that gave an answer. */
  failedInARow: number;
  /** Set once more samples cannot be had. */
  halted?: Extract<Sampling["stopped"], "budget" | "failures">;
}

export interface Count {
  /** Members are positions in `sampleIds`. */
  clusters: Cluster[];
  /** The wordings that were last compared by meaning, and the pairs of them that were found the same. */
  compared: string[];
  same: [string, string][];
}

export const reasonerState = Annotation.Root({
  decomposition: Annotation<Decomposition>(),
  draws: Annotation<Draws>(),
  count: Annotation<Count>(),
  /** The size of the next wave of samples. */
  wave: Annotation<number>(),
  synthesis: Annotation<string>(),
  /** What the synthesis says of the documents, where any bear on it. */
  checked: Annotation<{ claims: Claim[]; removed: RemovedClaim[] } | undefined>(),
  ...outcomeChannels,
});
export type ReasonerState = typeof reasonerState.State;
export type ReasonerUpdate = Partial<ReasonerState>;

/** The run as a prompt sees it, with the passages that bear on the request. */
export function withPassages(run: PatternRun, { relevant = [] }: Decomposition): PatternRun & { passages: Evidence[] } {
  return { ...run, passages: relevant.map((id) => run.evidence(id)) };
}

import { Annotation, type LangGraphRunnableConfig } from "@langchain/langgraph";
import type { BaseCheckpointSaver } from "@langchain/langgraph-checkpoint";
import { FourfoldError } from "../core/errors.js";
import type { Preview } from "../core/preview.js";
import type { Outcome } from "../core/result.js";
import type { ReviewRequest, Verdict } from "../core/review.js";
import type { Pattern, Route } from "../core/route.js";
import type { Run } from "../core/run.js";
import type { GoalCheck, Memory, Task } from "../core/task.js";
import type { Reading } from "../core/turn.js";
import type { RunModel } from "../models/model.js";

/** A run, as a pattern's nodes see it. */
export interface PatternRun extends Run {
  /** `task.request` stands alone: a follow-up question has already been rewritten. */
  readonly task: Task;
  readonly route: Route;
  /** What the requester typed. */
  readonly message: string;
  readonly reading?: Reading;
  /** The operator's own words, which every prompt that reads, plans or replies is given. */
  readonly instructions?: string;
  readonly memory?: Memory;
  /** Absent when no model is set. */
  readonly model?: RunModel;
  /** Absent when the task has none, or when its `inlineGoal` stayed behind in another process. */
  readonly goal?: GoalCheck;
  /** Whether an outcome that hands the request to this pattern would be followed. */
  mayHandTo(pattern: Pattern): boolean;
  /** Streams text to whoever is watching. It is not stored. */
  emitText(delta: string): void;
  /** Absent where no part of the answer may go ahead of the whole. */
  readonly preview?: Preview;
  /**
   * Gives the verdict of the review with this key. While there is none, it opens the review and suspends the run,
   * with `meanwhile` as its result. The node then runs again from its start, so give this call a node of its own.
   */
  awaitReview(request: ReviewRequest, meanwhile: Omit<Outcome, "status">): Verdict;
}

/** Every pattern's state spreads these channels. A graph starts from empty state and ends with `outcome` set. */
export const outcomeChannels = { outcome: Annotation<Outcome | undefined>() };

export interface CompiledGraph {
  invoke(input: object | null, config: object): Promise<{ outcome?: Outcome }>;
}

/** What each pattern's `graph.ts` builds: a StateGraph, which the runtime compiles once. */
export interface PatternGraph {
  compile(options: { checkpointer?: BaseCheckpointSaver }): CompiledGraph;
  /**
   * Runs the first node of a new run by itself, and gives its Command as the graph's input. The log and the checkpoint
   * are the same, and a short run is spared two of LangGraph's supersteps.
   */
  begin?(run: PatternRun): Promise<object>;
}

/** Makes a graph node of a function of state and run, and logs the path that the run takes. */
export function node<State, Update>(
  work: (state: State, run: PatternRun) => Update | Promise<Update>,
): (state: State, config: LangGraphRunnableConfig) => Promise<Update> {
  return async (state, config) => {
    const run: PatternRun = config.configurable?.run;
    run.log({ type: "node.entered", node: String(config.metadata?.langgraph_node) });
    return work(state, run);
  };
}

export function requireModel(run: PatternRun): RunModel {
  if (run.model) return run.model;
  throw new FourfoldError(
    "model_required",
    `The ${run.route.pattern} needs a model. Set FOURFOLD_MODEL, for example to anthropic:claude-sonnet-5-5, ` +
      "or set `model` in the config.",
  );
}

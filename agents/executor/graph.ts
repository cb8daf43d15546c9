import { END, START, StateGraph } from "@langchain/langgraph";
import type { Guard } from "../../workflows/guard.js";
import type { Workflow } from "../../workflows/workflow.js";
import { nextNode, review, undo } from "../acting.js";
import { node, type PatternGraph } from "../graph.js";
import { act, toolFinder } from "./act.js";
import { prepare } from "./prepare.js";
import { ExecutorState, type Update } from "./state.js";

/**
 * ```
 * prepare ──► act (once a step) ──► end
 *    ⇅         ⇅      └──► undo (once a write) ──► end
 *    └──── review ⇄────────┘
 * ```
 */
export function executorGraph(setup: { workflows: readonly Workflow[]; guard: Guard }): PatternGraph {
  const { guard } = setup;
  const workflows = new Map(setup.workflows.map((workflow) => [workflow.name, workflow]));
  const step = node<ExecutorState, Update>;
  const next = (state: ExecutorState): string => nextNode(state, state.begun ? "act" : "prepare");

  return new StateGraph(ExecutorState)
    .addNode(
      "prepare",
      step((state, run) => prepare(state, run, workflows)),
    )
    .addNode(
      "act",
      step((state, run) => act(state, run, workflows, guard)),
    )
    .addNode("review", step(review))
    .addNode(
      "undo",
      step((state, run) => undo(state, run, guard, toolFinder(run, workflows))),
    )
    .addEdge(START, "prepare")
    .addConditionalEdges("prepare", next, ["act", "review", END])
    .addConditionalEdges("act", next, ["act", "review", "undo", END])
    .addConditionalEdges("review", next, ["prepare", "act", "undo"])
    .addConditionalEdges("undo", next, ["undo", "review", END]);
}

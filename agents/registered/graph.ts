import { Annotation, END, START, StateGraph } from "@langchain/langgraph";
import type { ToolOf } from "../../workflows/rollback.js";
import type { Tool } from "../../workflows/tool.js";
import { type ActingState, actingChannels, nextNode, review, undo } from "../acting.js";
import { node, type PatternGraph, type PatternRun } from "../graph.js";
import { type Setup, work } from "./work.js";

/**
 * What stands around a user's graph, so that it waits and turns back as the executor does. `tools` are all that the
 * config has, since any of the same name can undo a write after a deploy.
 *
 * ```
 * work (the user's graph) ──► end
 *   ⇅       └──► undo (once a write) ──► end
 * review ⇄────────┘
 * ```
 */
export function registeredGraph(setup: Setup & { tools: readonly Tool[] }): PatternGraph {
  const tools = [...(setup.definition?.tools ?? []), ...setup.tools];
  const toolOf: ToolOf = (step) => tools.find(({ name }) => name === step.tool);
  const next = (state: ActingState): ReturnType<typeof nextNode<"work">> => nextNode(state, "work");

  return new StateGraph(Annotation.Root(actingChannels))
    .addNode("work", (state, config) => work(state, config.configurable?.run as PatternRun, setup))
    .addNode(
      "review",
      node((state: ActingState, run) => review(state, run, state.steps.length)),
    )
    .addNode(
      "undo",
      node((state: ActingState, run) => undo(state, run, setup.guard, toolOf)),
    )
    .addEdge(START, "work")
    .addConditionalEdges("work", next, ["review", "undo", END])
    .addConditionalEdges("review", next, ["work", "undo"])
    .addConditionalEdges("undo", next, ["undo", "review", END]);
}

import { Command, END, START, StateGraph } from "@langchain/langgraph";
import type { Guard } from "../../workflows/guard/guard.js";
import type { Tool } from "../../workflows/tool.js";
import type { Workflow } from "../../workflows/workflow.js";
import { nextNode, review, undo } from "../acting.js";
import { node, type PatternGraph, type PatternRun } from "../graph.js";
import { act, toolFinder } from "./act.js";
import { prepare } from "./prepare.js";
import { whileAsking } from "./question.js";
import { ExecutorState, emptyState, type Update } from "./state.js";

/**
 * ```
 * prepare ──► act (step after step) ──► end
 *    ⇅         ⇅      └──► undo (each write) ────► end
 *    └──── review ⇄────────┘
 * ```
 */
export function executorGraph(setup: {
  workflows: readonly Workflow[];
  tools: readonly Tool[];
  guard: Guard;
}): PatternGraph {
  const { guard } = setup;
  const workflows = new Map(setup.workflows.map((workflow) => [workflow.name, workflow]));

  const first = step((state, run) => prepare(state, run, workflows));
  const graph = new StateGraph(ExecutorState)
    .addNode("prepare", first, { ends: ["act", "review", "undo", END] })
    .addNode(
      "act",
      step((state, run) => act(state, run, workflows, guard)),
      { ends: ["act", "review", "undo", END] },
    )
    .addNode(
      "review",
      step((state, run) => review(state, run, 0, whileAsking(state, run))),
      { ends: ["prepare", "act", "undo"] },
    )
    .addNode(
      "undo",
      step((state, run) => undo(state, run, guard, toolFinder(run, workflows, setup.tools))),
      { ends: ["undo", "review", END] },
    )
    .addEdge(START, "prepare");
  return {
    compile: (options) => graph.compile(options),
    begin: (run) => first(emptyState(), { configurable: { run }, metadata: { langgraph_node: "prepare" } }),
  };
}

/** A node that names its successor itself, which costs LangGraph far less than a conditional edge does. */
function step(
  work: (state: ExecutorState, run: PatternRun) => Update | Promise<Update>,
): ReturnType<typeof node<ExecutorState, Command>> {
  return node(async (state: ExecutorState, run) => {
    const update = await work(state, run);
    const after = { ...state, ...update };
    return new Command({ update, goto: nextNode(after, after.begun ? "act" : "prepare") });
  });
}

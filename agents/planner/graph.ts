import { END, START, StateGraph } from "@langchain/langgraph";
import type { ToolOf } from "../../workflows/rollback.js";
import { nextNode, review, undo } from "../acting.js";
import type { PatternGraph } from "../graph.js";
import { act } from "./act.js";
import { answer } from "./answer.js";
import { check } from "./check.js";
import { keepAgreed } from "./endings.js";
import { orTurnBack, plannerNode, type Work } from "./planner-node.js";
import { propose } from "./propose.js";
import type { PlannerSetup } from "./setup.js";
import { PlannerState } from "./state.js";
import { planOf } from "./tree.js";

/**
 * ```
 *    ┌───── replan ────┬──────────────┐
 *    ▼                 │              │
 * propose ──► act (once a step) ──► check ──► answer ──► end
 *                      ⇅              ⇅
 *                      └─── review ───┘
 *                             ⇅
 *       any of them ──► undo (each write) ──► end
 * ```
 */
export function plannerGraph(setup: PlannerSetup): PatternGraph {
  const step = (work: Work): ReturnType<typeof plannerNode> => plannerNode(setup, work);
  const next = (state: PlannerState): string => nextNode(state, state.next);
  const toolOf: ToolOf = ({ tool, workflow }) => {
    const steps = setup.workflows?.find(({ name }) => name === workflow)?.steps;
    return (steps?.map((each) => each.tool) ?? setup.tools).find(({ name }) => name === tool);
  };
  const undoOne: Work = (state, run) => keepAgreed(state) ?? undo(state, run, setup.guard, toolOf);
  const wait: Work = (state, run) =>
    review(state, run, state.invocation?.from ?? state.steps.length - 1, { plan: planOf(state) });

  return new StateGraph(PlannerState)
    .addNode("propose", step(orTurnBack(propose)))
    .addNode("act", step(act))
    .addNode("check", step(orTurnBack(check)))
    .addNode("answer", step(orTurnBack(answer)))
    .addNode("review", step(wait))
    .addNode("undo", step(undoOne))
    .addEdge(START, "propose")
    .addConditionalEdges("propose", next, ["propose", "act", "check", "answer", "undo", END])
    .addConditionalEdges("act", next, ["act", "check", "propose", "review", "undo"])
    .addConditionalEdges("check", next, ["answer", "propose", "review", "undo"])
    .addConditionalEdges("answer", next, ["undo", END])
    .addConditionalEdges("review", next, ["act", "check", "undo"])
    .addConditionalEdges("undo", next, ["undo", "review", END]);
}

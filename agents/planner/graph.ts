import { Annotation, END, START, StateGraph } from "@langchain/langgraph";
import { z } from "zod";
import { isAllowed } from "../../core/principal.js";
import { fence } from "../../models/fence.js";
import type { Guard } from "../../workflows/guard.js";
import { inputJsonSchema } from "../../workflows/json-schema.js";
import { stopAt, stopFor } from "../../workflows/rollback.js";
import type { Tool } from "../../workflows/tool.js";
import { actingChannels, nextNode, recorded, review, undo } from "../executor/acting.js";
import { grounds } from "../executor/grounds.js";
import { node, type PatternGraph, type PatternRun, requireModel } from "../graph.js";
import type { PlannerOptions } from "./options.js";

const replySchema = z.object({ steps: z.array(z.object({ tool: z.string(), args: z.unknown() })) });
const State = Annotation.Root({ ...actingChannels, actions: Annotation<z.infer<typeof replySchema>["steps"]>() });
type State = typeof State.State;
type Setup = { tools: readonly Tool[]; guard: Guard; options?: PlannerOptions };

/** One plan, every write approved by a person, and a rollback unless the goal check passes. */
export function plannerGraph(setup: Setup): PatternGraph {
  const step = node<State, Partial<State>>;
  const next = (state: State): string => nextNode(state, "act");
  return new StateGraph(State)
    .addNode(
      "propose",
      step((_, run) => propose(run, setup)),
    )
    .addNode(
      "act",
      step((state, run) => act(state, run, setup)),
    )
    .addNode("review", step(review))
    .addNode(
      "undo",
      step((state, run) => undo(state, run, setup.guard, ({ tool }) => setup.tools.find(({ name }) => name === tool))),
    )
    .addEdge(START, "propose")
    .addConditionalEdges("propose", next, ["act", END])
    .addConditionalEdges("act", next)
    .addConditionalEdges("review", next)
    .addConditionalEdges("undo", next);
}

async function propose(run: PatternRun, { tools, options }: Setup): Promise<Partial<State>> {
  const listed = tools
    .filter(({ roles }) => isAllowed(run.principal, roles))
    .map(({ name, description, input }) => `- ${name}: ${description} ${JSON.stringify(inputJsonSchema(input))}`);
  const system = `Give the tool calls, in order, that carry out the request. The tools:\n${listed.join("\n")}`;
  const schema = z.object({ steps: replySchema.shape.steps.max(options?.depth ?? 20) });
  const prompt = fence("request", run.task.request);
  const { steps } = await requireModel(run).object({ key: "plans:1", system, prompt, schema });
  return run.task.planOnly ? { outcome: { status: "completed", answer: JSON.stringify(steps) } } : { actions: steps };
}

async function act(state: State, run: PatternRun, { tools, guard }: Setup): Promise<Partial<State>> {
  const { steps } = state;
  const index = steps.filter(({ status }) => status === "completed").length;
  const action = state.actions[index];
  if (!action) {
    const check = async (): Promise<unknown> => run.goal?.({ request: run.task.request, steps, simulated: false });
    if ((await run.observe("goal", () => check().catch(() => false))) === true)
      return { outcome: { status: "completed", answer: "The goal check passed.", steps, ...grounds(run, steps) } };
    return { stop: stopFor({ code: "goal_not_met", message: "No goal check passed." }, "failed") };
  }
  const tool = tools.find(({ name }) => name === action.tool);
  if (!tool) return { stop: stopFor({ code: "unknown_tool", message: `There is no tool ${action.tool}.` }, "failed") };
  const call = { key: `step:${index + 1}`, name: tool.name, tool, args: () => action.args, proposed: action.args };
  const result = await guard.call(run, { ...call, approval: () => tool.effect === "write" }, state);
  return { ...recorded(state, result), stop: result.review ? undefined : stopAt(result.step) };
}

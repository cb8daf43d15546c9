import { z } from "zod";
import type { PlannerOptions } from "../../agents/planner/options.js";
import { simulate } from "../../agents/planner/world.js";
import type { Settings } from "../../runtime/options.js";
import { callsIn, flowOf } from "../../workflows/flow.js";
import { inputJsonSchema } from "../../workflows/json-schema.js";
import type { FlowStep } from "../../workflows/step-kinds.js";
import type { Tool } from "../../workflows/tool.js";
import type { Workflow } from "../../workflows/workflow.js";
import { exampleOf } from "./example-of.js";

type Actors = Pick<Settings, "tools" | "workflows" | "patterns" | "planner">;
/** By run: the planner's state as it was read, then after each simulated write that is still in effect. */
class Worlds extends Map<string, unknown[]> {
  /** One for all, so that a tool which is used in two places is still the same tool. */
  readonly undo: Tool["undo"] = (_input, _output, { runId }) => void this.get(runId)?.pop();
}

/** The same tools and workflows, with no way left to reach a write's `run`, `undo` or `lookup`. Reads, rules and consent stay real. */
export function stubWrites({ tools, workflows, patterns, planner }: Actors): Actors {
  const worlds = new Worlds();
  return {
    tools: tools.map((tool) => stubbed(tool, worlds)),
    workflows: workflows.map((workflow) => stubbedWorkflow(workflow, worlds)),
    patterns: patterns.map((pattern) => ({ ...pattern, tools: pattern.tools?.map((tool) => stubbed(tool, worlds)) })),
    planner: planner && simulatedPlanner(planner, worlds),
  };
}

function stubbed(tool: Tool, worlds: Worlds): Tool {
  if (tool.effect === "read") return tool;
  return {
    ...tool,
    // The planner is shown the real schema, but a made-up output is not held to its refinements.
    output: tool.output && z.unknown().meta({ ...inputJsonSchema(tool.output), id: undefined }),
    async run(input, { runId }) {
      const world = worlds.get(runId);
      if (!tool.simulate) {
        world?.push(world.at(-1));
        return madeUpOutput(tool, input);
      }
      const next = await simulate(tool, input, world?.at(-1)).catch((error) => {
        // Without a state to start from, a simulation that fails shows nothing about the call.
        if (world) throw error;
      });
      world?.push(next?.state);
      return next?.output ?? madeUpOutput(tool, input);
    },
    lookup: tool.lookup && (() => ({ made: false })),
    undo: tool.undo && worlds.undo,
  };
}

function madeUpOutput({ output }: Tool, input: unknown): unknown {
  return output ? exampleOf(z.toJSONSchema(output, { unrepresentable: "any" }), input) : input;
}

/** From its first write on, a workflow would verify against a world in which nothing has happened. */
function stubbedWorkflow(workflow: Workflow, worlds: Worlds): Workflow {
  let written = false;
  const stubbedStep = (step: FlowStep): FlowStep => {
    if ("parallel" in step) return { ...step, parallel: step.parallel.map(stubbedStep) };
    if ("workflow" in step) return { ...step, workflow: rebuilt(step.workflow) };
    if (!("tool" in step)) return step;
    written ||= step.tool.effect === "write";
    return { ...step, tool: stubbed(step.tool, worlds), verify: written ? undefined : step.verify };
  };
  const rebuilt = (each: Workflow): Workflow => {
    const flow = flowOf(each).map(stubbedStep);
    return { ...each, steps: callsIn(flow), flow: each.flow && flow };
  };
  return rebuilt(workflow);
}

function simulatedPlanner(planner: PlannerOptions, worlds: Worlds): PlannerOptions {
  if (!planner.state) return planner;
  return {
    ...planner,
    async state(context) {
      const world = worlds.get(context.runId) ?? [await planner.state?.(context)];
      worlds.set(context.runId, world);
      return world.at(-1);
    },
  };
}

// A workflow's steps as a tree.
import { z } from "zod";
import { FourfoldError, validate } from "../core/errors.js";
import { labelOf } from "./definition.js";
import type { Workflow } from "./step-kinds.js";
import { bodyOf, type FlowStep, isCall, MAX_NESTING, schemaOfStep, type WaitFor } from "./step-kinds.js";
import type { WorkflowStep } from "./workflow-step.js";

type HasSteps = Pick<Workflow, "steps" | "flow">;

/** The calls that `callsIn` has lifted out of a tree. Taken one after another, they would do something else. */
const lifted = new WeakSet<object>();

export function flowOf({ flow, steps }: HasSteps): readonly FlowStep[] {
  return flow ?? steps;
}

export function childrenOf(step: FlowStep): readonly FlowStep[] {
  return "parallel" in step ? step.parallel : "workflow" in step ? flowOf(step.workflow) : [];
}

export function checkedSteps(steps: readonly unknown[], owner: string): FlowStep[] {
  const names = new Set<string>();
  return steps.map((given, index) => {
    const label = `${labelOf("step", given, String(index + 1))} of ${owner}`;
    const invalid = (problem: string): Error => new FourfoldError("invalid_definition", `Invalid ${label}: ${problem}`);
    if (lifted.has(Object(given))) {
      throw invalid(
        "it comes from a workflow whose waits and lists would be lost. Nest that: { name, workflow, args }",
      );
    }
    const { name } = validate(schemaOfStep(Object(given)), given, label, "invalid_definition");
    if (names.has(name)) throw invalid("an earlier step has that name. Rename one.");
    names.add(name);
    const step = { ...(given as FlowStep) };
    return "parallel" in step ? { ...step, parallel: checkedSteps(step.parallel, label) } : step;
  });
}

/** Refuses a workflow that holds itself, or that is nested too deeply. */
export function requireFinite(steps: readonly FlowStep[], above: readonly string[], depth = 0): void {
  const invalid = (problem: string): Error =>
    new FourfoldError("invalid_definition", `Invalid workflow "${above[0]}": ${problem}`);
  if (depth > MAX_NESTING)
    throw invalid(`its steps are nested to a depth over the limit of ${MAX_NESTING}. Flatten it.`);
  for (const step of steps) {
    const within = "workflow" in step ? [...above, step.workflow.name] : above;
    if (new Set(within).size < within.length) {
      throw invalid(`its workflows form a cycle: ${within.join(" > ")}. Use \`each\` to repeat, or rename one.`);
    }
    if (childrenOf(step).length > 0) requireFinite(childrenOf(step), within, depth + 1);
  }
}

/** Every call that the steps can make. One inside a nested workflow is named by its path. */
export function callsIn(steps: readonly FlowStep[], prefix = ""): WorkflowStep[] {
  return steps.flatMap((step) => {
    if (!("tool" in step)) return callsIn(childrenOf(step), "workflow" in step ? `${prefix}${step.name}/` : prefix);
    const call = { ...step, name: prefix + step.name };
    lifted.add(call);
    return call;
  });
}

/** The workflow, and all that it nests. */
export function withNested(workflow: Workflow): Workflow[] {
  return [
    workflow,
    ...ownSteps(flowOf(workflow)).flatMap((step) => ("workflow" in step ? withNested(step.workflow) : [])),
  ];
}

/** The workflow's own `waitFor` steps. */
export function listenersOf(workflow: Workflow): WaitFor[] {
  return ownSteps(flowOf(workflow)).flatMap((step) => ("waitFor" in step ? step.waitFor : []));
}

function ownSteps(steps: readonly FlowStep[]): FlowStep[] {
  return steps.flatMap((step) => ("parallel" in step ? ownSteps(step.parallel) : step));
}

/** The definition that a path of positions leads to, counted from 0. A step with `each` takes one for its item. */
export function stepAt(workflow: HasSteps, [first = -1, ...path]: readonly number[]): FlowStep | undefined {
  return path.reduce<FlowStep | undefined>(
    (step, index) => step && ("each" in step ? bodyOf(step) : childrenOf(step)[index]),
    flowOf(workflow)[first],
  );
}

/** The schemas that have made a step's output, put together in the shape of that output. */
export function outputSchemaOf(step: FlowStep): z.ZodType | undefined {
  if (isCall(step)) return step.tool.output;
  if ("waitFor" in step) return step.waitFor.schema;
  if ("ask" in step) return step.ask.schema;
  if (!composed.has(step)) {
    const fields = childrenOf(step).map((child) => [child.name, outputSchemaOf(child) ?? z.unknown()]);
    const item = "each" in step && (outputSchemaOf(bodyOf(step)) ?? z.unknown());
    composed.set(step, item ? z.array(item) : z.object(Object.fromEntries(fields)));
  }
  return composed.get(step);
}

const composed = new WeakMap<FlowStep, z.ZodType>();

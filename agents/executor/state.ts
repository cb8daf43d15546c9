import { Annotation } from "@langchain/langgraph";
import type { Types } from "../../core/typed-json.js";
import type { Workflow } from "../../workflows/workflow.js";
import { actingChannels } from "../acting.js";
import type { PatternRun } from "../graph.js";

/** A workflow's input as its schema made it. */
export interface WorkflowInput {
  input: unknown;
  inputTypes?: Types;
  /** What the schema was given. Runs that were stored under schema 8 lack it. */
  given?: unknown;
}

export const ExecutorState = Annotation.Root({
  ...actingChannels,
  /** The workflow as it was when the run began it, or when a reviewer last accepted a change to it. */
  begun: Annotation<(WorkflowInput & { fingerprint: string; revision: number }) | undefined>(),
});
export type ExecutorState = typeof ExecutorState.State;
export type Update = Partial<ExecutorState>;

export type Workflows = ReadonlyMap<string, Workflow>;

export function workflowName({ task, route }: PatternRun): string | undefined {
  return task.execute?.workflow ?? route.workflow;
}

export function workflowOf(run: PatternRun, workflows: Workflows): Workflow | undefined {
  return workflows.get(workflowName(run) ?? "");
}

export function stepKey(index: number): string {
  return `step:${index + 1}`;
}

/** A step that a review interrupted is taken up again. */
export function currentIndex({ steps }: ExecutorState): number {
  const status = steps.at(-1)?.status;
  return status === "waiting" || status === "unknown" ? steps.length - 1 : steps.length;
}

import { Annotation } from "@langchain/langgraph";
import type { WorkflowInput } from "../../core/edit.js";
import type { Workflow } from "../../workflows/workflow.js";
import { actingChannels } from "../acting.js";
import type { PatternRun } from "../graph.js";
import { asEdited, type Invocation } from "../steps/invocation.js";

interface Begun extends WorkflowInput {
  fingerprint: string;
  revision: number;
  /** It was not ordered plainly, so its first write waits for a yes. */
  unconfirmed?: boolean;
  /** A sum in the request that no field took. */
  ignored?: string;
}

export const ExecutorState = Annotation.Root({
  ...actingChannels,
  /** The workflow as it was when the run began it, or when a reviewer last accepted a change to it. */
  begun: Annotation<Begun | undefined>(),
});
export type ExecutorState = typeof ExecutorState.State;
export type Update = Partial<ExecutorState>;

/** The state before any node has run: each channel's default. */
export function emptyState(): ExecutorState {
  const channels = Object.entries(ExecutorState.spec).map(([name, each]) => [name, each.fromCheckpoint()] as const);
  const filled = channels.filter(([, channel]) => channel.isAvailable());
  return Object.fromEntries(filled.map(([name, channel]) => [name, channel.get()])) as ExecutorState;
}

export type Workflows = ReadonlyMap<string, Workflow>;

export function workflowName({ task, route }: PatternRun): string | undefined {
  return task.execute?.workflow ?? route.workflow;
}

export function workflowOf(run: PatternRun, workflows: Workflows): Workflow | undefined {
  return workflows.get(workflowName(run) ?? "");
}

export function invocationOf(state: ExecutorState, run: PatternRun, workflow: Workflow): Invocation {
  const { input, inputTypes, given = run.task.execute?.input, unconfirmed } = state.begun ?? {};
  const needsConsent = Boolean(unconfirmed || workflow.confirm);
  return asEdited({ workflow, input, inputTypes, given, needsConsent, place: "workflow", taken: [] }, state);
}

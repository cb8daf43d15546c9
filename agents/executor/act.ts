import type { StepError } from "../../core/step.js";
import type { Guard } from "../../workflows/guard/guard.js";
import { stopAt, stopFor, type ToolOf } from "../../workflows/rollback.js";
import type { Tool } from "../../workflows/tool.js";
import { interruption } from "../../workflows/user-code.js";
import { recorded, stepKey, withStep } from "../acting.js";
import { askingForWorkflow, confirmationReview } from "../confirmation.js";
import type { PatternRun } from "../graph.js";
import { callAt } from "../workflow-calls.js";
import { completed } from "./completed.js";
import { changedDefinition, isChanged } from "./definition-change.js";
import { currentIndex, type ExecutorState, invocationOf, type Update, type Workflows, workflowOf } from "./state.js";

/**
 * Takes steps until the workflow ends, waits or turns back. A node and its checkpoint cost more than a step does, and
 * add nothing: each step is durable in the log, from which the guard gives it back when this runs again after a crash.
 */
export async function act(state: ExecutorState, run: PatternRun, workflows: Workflows, guard: Guard): Promise<Update> {
  for (let { steps } = state; ; ) {
    const update = { steps, ...(await takeStep({ ...state, steps }, run, workflows, guard)) };
    if (update.outcome || update.waitingFor || update.stop || update.begun) return update;
    steps = update.steps;
  }
}

/** The last step also words the answer. */
async function takeStep(state: ExecutorState, run: PatternRun, workflows: Workflows, guard: Guard): Promise<Update> {
  const workflow = workflowOf(run, workflows);
  const index = currentIndex(state);
  const invocation = workflow && invocationOf(state, run, workflow);
  const call = invocation && callAt(invocation, index, stepKey(index, state));
  if (!workflow || !invocation || !call || isChanged(state, run, workflow))
    return changedDefinition(state, run, workflow);

  const result = await guard.call(run, call, state);
  const update = recorded(state, result);
  if (result.needsConsent) {
    const asking = await run.observe(`${call.key}:asking`, () =>
      askingForWorkflow(run, invocation, state, result.step),
    );
    const ignored = state.begun?.ignored && `This would take no account of ${state.begun.ignored}.`;
    const note = state.consents.length === 0 ? (run.reading?.note ?? ignored) : undefined;
    return { ...update, waitingFor: confirmationReview(call.key, asking ? [asking] : [], note) };
  }
  if (result.review) return update;
  const stop = stopAt(result.step);
  if (stop) return { ...update, stop };
  if (index + 1 < workflow.steps.length) return update;
  const cancel = await lateCancel(run);
  if (cancel) return { ...update, stop: stopFor(cancel, "cancelled") };
  return { outcome: await completed({ ...invocation, taken: withStep(state.steps, result.step) }, run) };
}

/** Finds the tool that made a step. If the workflow has changed since, any registered tool of that name will do. */
export function toolFinder(run: PatternRun, workflows: Workflows, tools: readonly Tool[]): ToolOf {
  return (step) => {
    const own = workflowOf(run, workflows)?.steps.filter(({ name }) => name === step.name) ?? [];
    const all = [...workflows.values()].flatMap(({ steps }) => steps);
    return [...[...own, ...all].map(({ tool }) => tool), ...tools].find(({ name }) => name === step.tool);
  };
}

/** A cancel during the last step has no later step to stop. A spent budget is no reason to undo finished work. */
async function lateCancel(run: PatternRun): Promise<StepError | undefined> {
  const cancelled = run.recording
    ? run.recording.some((event) => event.type === "observed" && event.key === "cancel")
    : interruption(run)?.code === "cancelled";
  return cancelled ? run.observe("cancel", () => interruption(run)) : undefined;
}

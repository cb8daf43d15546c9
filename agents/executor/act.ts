import { cleanText } from "../../core/json.js";
import type { Outcome } from "../../core/result.js";
import type { Step, StepError } from "../../core/step.js";
import { brief } from "../../workflows/brief.js";
import { runContext } from "../../workflows/context.js";
import type { Call } from "../../workflows/guard/call.js";
import type { Guard } from "../../workflows/guard/guard.js";
import { stopAt, stopFor, type ToolOf } from "../../workflows/rollback.js";
import { AFTER_CALL, interruption, runUserCode } from "../../workflows/user-code.js";
import type { Workflow } from "../../workflows/workflow.js";
import { recorded, withStep } from "../acting.js";
import type { PatternRun } from "../graph.js";
import { grounds } from "../grounds.js";
import { changedDefinition, isChanged } from "./definition-change.js";
import { currentIndex, type ExecutorState, stepKey, type Update, type Workflows, workflowOf } from "./state.js";

const MAX_ANSWER_LENGTH = 20_000;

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
  const definition = workflow?.steps[index];
  if (!workflow || !definition || isChanged(state, run, workflow)) return changedDefinition(state, run, workflow);

  const input = state.begun?.input;
  const call: Call = { ...definition, key: stepKey(index), scope: { input, results: resultsOf(state.steps) } };
  const result = await guard.call(run, call, state);
  const update = recorded(state, result);
  if (result.review) return update;
  const stop = stopAt(result.step);
  if (stop) return { ...update, stop };
  if (index + 1 < workflow.steps.length) return update;
  const cancel = await lateCancel(run);
  if (cancel) return { ...update, stop: stopFor(cancel, "cancelled") };
  return { outcome: await completed(run, workflow, input, withStep(state.steps, result.step)) };
}

/** Finds the tool that made a step. If the workflow has changed since, any registered tool of that name will do. */
export function toolFinder(run: PatternRun, workflows: Workflows): ToolOf {
  return (step) => {
    const own = workflowOf(run, workflows)?.steps.filter(({ name }) => name === step.name) ?? [];
    const all = [...workflows.values()].flatMap(({ steps }) => steps);
    return [...own, ...all].find(({ tool }) => tool.name === step.tool)?.tool;
  };
}

/** A cancel during the last step has no later step to stop. A spent budget is no reason to undo finished work. */
async function lateCancel(run: PatternRun): Promise<StepError | undefined> {
  const cancelled = run.recording
    ? run.recording.some((event) => event.type === "observed" && event.key === "cancel")
    : interruption(run)?.code === "cancelled";
  return cancelled ? run.observe("cancel", () => interruption(run)) : undefined;
}

function resultsOf(steps: readonly Step[]): Record<string, unknown> {
  return Object.fromEntries(steps.filter(({ status }) => status === "completed").map((s) => [s.name, s.output]));
}

async function completed(run: PatternRun, workflow: Workflow, input: unknown, steps: Step[]): Promise<Outcome> {
  const scope = { input, results: resultsOf(steps) };
  const worded = workflow.answer && (await run.observe("answer", () => wordedAnswer(run, workflow, scope)));
  return { status: "completed", answer: worded || plainAnswer(run, workflow, steps), steps, ...grounds(run, steps) };
}

/** The work is done, so a fault in its wording must not fail the run. */
async function wordedAnswer(run: PatternRun, workflow: Workflow, scope: Required<Call>["scope"]): Promise<string> {
  const answer = await runUserCode(run, AFTER_CALL, (signal) =>
    workflow.answer?.({ ...runContext(run, signal), ...structuredClone(scope) }),
  ).catch(() => undefined);
  return typeof answer === "string" ? cleanText(answer.trim().slice(0, MAX_ANSWER_LENGTH)) : "";
}

function plainAnswer(run: PatternRun, workflow: Workflow, steps: Step[]): string {
  const lines = steps.map(({ name, status, evidenceId }) => {
    const output = evidenceId ? brief(run.evidence(evidenceId).text) : "done";
    return `- ${name}: ${status === "skipped" ? status : output}`;
  });
  return [`Completed ${workflow.name}.`, ...lines].join("\n");
}

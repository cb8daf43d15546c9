import { describeError, mustPassThrough } from "../../core/errors.js";
import { cleanText } from "../../core/json.js";
import type { Outcome } from "../../core/result.js";
import type { Step, StepError } from "../../core/step.js";
import { fromTypedJson } from "../../core/typed-json.js";
import { brief } from "../../workflows/brief.js";
import { type Call, stepContext } from "../../workflows/guard/call.js";
import type { Guard } from "../../workflows/guard/guard.js";
import { stopAt, stopFor, type ToolOf } from "../../workflows/rollback.js";
import { outputOf } from "../../workflows/storable.js";
import type { Tool } from "../../workflows/tool.js";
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

  const call: Call = { ...definition, key: stepKey(index), ...scopeOf(state, run, workflow) };
  const result = await guard.call(run, call, state);
  const update = recorded(state, result);
  if (result.review) return update;
  const stop = stopAt(result.step);
  if (stop) return { ...update, stop };
  if (index + 1 < workflow.steps.length) return update;
  const cancel = await lateCancel(run);
  if (cancel) return { ...update, stop: stopFor(cancel, "cancelled") };
  return { outcome: await completed({ ...state, steps: withStep(state.steps, result.step) }, run, workflow) };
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

function scopeOf({ begun, steps }: ExecutorState, run: PatternRun, workflow: Workflow): Pick<Call, "scope" | "parsed"> {
  const done = steps.filter(({ status }) => status === "completed");
  return {
    scope: () => ({
      input: fromTypedJson({ json: begun?.input, types: begun?.inputTypes }),
      results: Object.fromEntries(done.map((step) => [step.name, outputOf(step)])),
    }),
    parsed: [
      { schema: workflow.input, at: ["input"], given: begun?.given ?? run.task.execute?.input },
      ...workflow.steps.flatMap(({ name, tool }) =>
        tool.output ? [{ schema: tool.output, at: ["results", name] }] : [],
      ),
    ],
  };
}

async function completed(state: ExecutorState, run: PatternRun, workflow: Workflow): Promise<Outcome> {
  const { steps } = state;
  const { answer, error } = workflow.answer ? await wordedAnswer(state, run, workflow) : {};
  return {
    ...{ status: "completed", answer: answer || plainAnswer(run, workflow, steps), steps, ...grounds(run, steps) },
    ...(error && { error }),
  };
}

/** The work is done, so a fault in its wording shows in `error`, and does not fail the run. */
async function wordedAnswer(
  state: ExecutorState,
  run: PatternRun,
  workflow: Workflow,
): Promise<Partial<Pick<Outcome, "answer" | "error">>> {
  const word = async (signal: AbortSignal): Promise<string> => {
    const text: unknown = await workflow.answer?.(stepContext(run, scopeOf(state, run, workflow), signal));
    if (typeof text !== "string" && text !== undefined) throw new Error(`it gave ${typeof text}, not text`);
    return cleanText(text?.trim().slice(0, MAX_ANSWER_LENGTH) ?? "");
  };
  try {
    return { answer: await run.observe("answer", () => runUserCode(run, AFTER_CALL, word)) };
  } catch (thrown) {
    if (mustPassThrough(thrown)) throw thrown;
    const message = `The steps of ${workflow.name} were completed, but its answer() failed: ${brief(describeError(thrown).message)}`;
    return { error: { code: "answer_failed", message } };
  }
}

function plainAnswer(run: PatternRun, workflow: Workflow, steps: Step[]): string {
  const lines = steps.map(({ name, status, evidenceId }) => {
    const output = evidenceId ? brief(run.evidence(evidenceId).text) : "done";
    return `- ${name}: ${status === "skipped" ? status : output}`;
  });
  return [`Completed ${workflow.name}.`, ...lines].join("\n");
}

import { describeError } from "../../core/errors.js";
import type { OutcomeCode } from "../../core/outcome-code.js";
import type { Step } from "../../core/step.js";
import type { Call } from "../../workflows/guard/call.js";
import { loggedStep } from "../../workflows/guard/logged-calls.js";
import { hasFingerprint } from "../../workflows/identity.js";
import { calledOff, stopFor } from "../../workflows/rollback.js";
import { isInterruption } from "../../workflows/user-code.js";
import type { Workflow } from "../../workflows/workflow.js";
import { recorded, stepKey, withStep } from "../acting.js";
import { askingForCall } from "../confirmation.js";
import type { PatternRun } from "../graph.js";
import { answerOf, asEdited } from "../steps/invocation.js";
import { takeWorkflow } from "../steps/take-workflow.js";
import { approvalReasons, explained } from "./approval.js";
import { askTogether } from "./ask-together.js";
import { beginWorkflow, toolCall, withPlannerApproval } from "./calls.js";
import { abandon, critique } from "./critique.js";
import type { Setting } from "./setup.js";
import { chosenBranch, type PlannerState, placeOf, type Update, withChosen } from "./state.js";
import { type Attempt, consult } from "./world.js";

/** Takes the chosen branch's next action through the guarded call, and weighs what came of it. */
export async function act(state: PlannerState, run: PatternRun, setting: Setting): Promise<Update> {
  const branch = chosenBranch(state);
  const at = branch.taken.length;
  const action = branch.actions[at];
  const key = nextKey(state);
  const tool = action && setting.tools.get(action.tool);
  if (!action || !tool)
    return turnBack(
      state,
      run,
      "unknown_tool",
      `The plan needs ${action?.tool}, which is no longer a tool that you may use.`,
    );
  if (tool.workflow) return takeWorkflowAction(state, run, setting, tool.workflow);

  const reasons = approvalReasons(action, tool, state, run);
  const call = toolCall(state, run, setting, { at, tool, key, reasons });
  const { step, review, needsConsent } = await setting.guard.call(run, call, state);
  if (needsConsent) return askTogether(state, run, setting, step, () => askingForCall(run, call, step));
  return review
    ? recorded(state, { step, review: explained(review, reasons, run.task) })
    : actionTaken(state, run, step);
}

/** A workflow is taken with all its own checks, as the executor would take it. */
async function takeWorkflowAction(
  state: PlannerState,
  run: PatternRun,
  setting: Setting,
  workflow: Workflow,
): Promise<Update> {
  const at = chosenBranch(state).taken.length;
  if (!state.invocation) {
    const begun = await run.observe(`input:${placeOf(state, at)}`, () => beginWorkflow(state, run, workflow, at));
    if ("problem" in begun) {
      const message = `The input of ${workflow.name} does not fit: ${begun.problem}.`;
      return abandon(state, run, { code: "invalid_arguments", message, at });
    }
    const { name, fingerprint } = workflow;
    return { invocation: { ...begun.value, name, fingerprint, from: state.steps.length }, next: "act" };
  }

  if (!hasFingerprint(workflow, state.invocation.fingerprint)) {
    const message = `The workflow ${workflow.name} changed while the plan was in it.`;
    return turnBack(state, run, "definition_changed", message);
  }
  const { from: first, ...input } = state.invocation;
  const invocation = asEdited({ ...input, workflow, taken: [], place: placeOf(state, at), needsConsent: true }, state);
  const adapt = (call: Call): Call => withPlannerApproval(call, setting);
  const standing = await takeWorkflow(run, setting.guard, invocation, state, { first, adapt });
  const named = (step: Step): Step => ({ ...step, workflow: workflow.name });
  const steps = [...state.steps.slice(0, first), ...standing.steps.map(named)];
  const after = { ...state, steps };
  if ("unconfirmed" in standing) return askTogether(after, run, setting, named(standing.unconfirmed), standing.asking);
  if ("review" in standing) return { steps, waitingFor: standing.review };
  if ("stop" in standing) {
    const { failed, stop } = standing;
    return failed ? { ...actionTaken(after, run, named(failed)), invocation: null } : { steps, stop };
  }

  const last = steps.at(-1) as Step;
  let said: Attempt<string> | undefined;
  try {
    said =
      workflow.answer &&
      (await run.observe(`${last.key}:answer`, () => consult(run, () => answerOf(standing.done, run))));
  } catch (thrown) {
    // A cancel during the last step has no later step to stop, and the run must turn back with all that it has written.
    if (!isInterruption(thrown)) throw thrown;
    return { steps, stop: stopFor(describeError(thrown), "failed") };
  }
  const answers =
    said && "value" in said && !invocation.isOutsideInput
      ? { ...state.answers, [last.key]: said.value }
      : state.answers;
  return { ...actionTaken(after, run, last), answers, invocation: null };
}

function actionTaken(state: PlannerState, run: PatternRun, step: Step): Update {
  const taken = [...chosenBranch(state).taken, step.key];
  const update = { steps: withStep(state.steps, step), branches: withChosen(state, { taken }) };
  return { ...update, ...critique({ ...state, ...update }, run, step) };
}

/** A step that a review interrupted is taken up again. */
function nextKey(state: PlannerState): string {
  const last = state.steps.at(-1);
  return last?.status === "waiting" || last?.status === "unknown" ? last.key : stepKey(state.steps.length, state);
}

/** The config changed while the run waited or lay crashed. The log may know of a call that the checkpoint does not. */
function turnBack(state: PlannerState, run: PatternRun, code: OutcomeCode, message: string): Update {
  const isNew = (key: string): boolean =>
    !state.steps.some((step) => step.key === key && step.status !== "waiting" && step.status !== "unknown");
  const begun = run
    .events("call.started")
    .filter(({ key, effect, undo }) => !undo && isNew(key) && (effect === "write" || key === nextKey(state)))
    .flatMap(({ key }) => loggedStep(run, key) ?? [])
    .map((step) => (state.invocation ? { ...step, workflow: state.invocation.name } : step));
  return { steps: begun.reduce(withStep, state.steps).map(calledOff), stop: stopFor({ code, message }, "refused") };
}

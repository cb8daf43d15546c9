import type { OutcomeCode } from "../../core/outcome-code.js";
import type { Step } from "../../core/step.js";
import { loggedStep } from "../../workflows/guard/logged-calls.js";
import { hasFingerprint } from "../../workflows/identity.js";
import { stopFor } from "../../workflows/rollback.js";
import type { Workflow } from "../../workflows/workflow.js";
import { recorded, stepKey, withStep } from "../acting.js";
import { askingForCall, askingForWorkflow } from "../confirmation.js";
import type { PatternRun } from "../graph.js";
import { answerOf, asEdited, callAt } from "../workflow-calls.js";
import { approvalReasons, explained } from "./approval.js";
import { askTogether } from "./ask-together.js";
import { beginWorkflow, toolCall, withPlannerApproval } from "./calls.js";
import { abandon, critique } from "./critique.js";
import type { Setting } from "./setup.js";
import { chosenBranch, type PlannerState, placeOf, type Update, withChosen } from "./state.js";
import { consult } from "./world.js";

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
  if (tool.workflow) return takeWorkflowStep(state, run, setting, tool.workflow);

  const reasons = approvalReasons(action, tool, state, run);
  const call = toolCall(state, run, setting, { at, tool, key, reasons });
  const { step, review, needsConsent } = await setting.guard.call(run, call, state);
  if (needsConsent) return askTogether(state, run, setting, step, () => askingForCall(run, call, step));
  return review
    ? recorded(state, { step, review: explained(review, reasons, run.task) })
    : actionTaken(state, run, step);
}

/** A workflow is taken a step at a time, with all its own checks, as the executor would take it. */
async function takeWorkflowStep(
  state: PlannerState,
  run: PatternRun,
  setting: Setting,
  workflow: Workflow,
): Promise<Update> {
  const at = chosenBranch(state).taken.length;
  const key = nextKey(state);
  if (!state.invocation) {
    const begun = await run.observe(`input:${placeOf(state, at)}`, () => beginWorkflow(state, run, workflow, at));
    if ("problem" in begun) {
      const message = `The input of ${workflow.name} does not fit: ${begun.problem}.`;
      return abandon(state, run, { code: "invalid_arguments", message, at });
    }
    return { invocation: { ...begun.value, fingerprint: workflow.fingerprint, from: state.steps.length }, next: "act" };
  }

  const taken = state.steps.slice(state.invocation.from).filter((step) => step.key !== key);
  const begun = { ...state.invocation, workflow, taken, place: placeOf(state, at), needsConsent: true };
  const invocation = asEdited(begun, state);
  const call = callAt(invocation, taken.length, key);
  if (!call || !hasFingerprint(workflow, state.invocation.fingerprint)) {
    return turnBack(
      state,
      run,
      "definition_changed",
      `The workflow ${workflow.name} changed while the plan was in it.`,
    );
  }
  const result = await setting.guard.call(run, withPlannerApproval(call, setting), state);
  const step = { ...result.step, workflow: workflow.name };
  if (result.needsConsent)
    return askTogether(state, run, setting, step, () => askingForWorkflow(run, invocation, state, step));
  if (result.review || (!step.error && taken.length + 1 < workflow.steps.length))
    return recorded(state, { ...result, step });

  const done = { ...invocation, taken: [...taken, step] };
  const said =
    workflow.answer &&
    !step.error &&
    (await run.observe(`${key}:answer`, () => consult(run, () => answerOf(done, run))));
  const answers =
    said && "value" in said && !invocation.isOutsideInput ? { ...state.answers, [key]: said.value } : state.answers;
  return { ...actionTaken(state, run, step), answers, invocation: null };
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
  const begun = loggedStep(run, nextKey(state));
  return { steps: begun ? withStep(state.steps, begun) : state.steps, stop: stopFor({ code, message }, "refused") };
}

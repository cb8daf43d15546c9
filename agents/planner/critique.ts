import type { Step } from "../../core/step.js";
import { brief } from "../../workflows/brief.js";
import { isInEffect, stopAt } from "../../workflows/rollback.js";
import type { PatternRun } from "../graph.js";
import { describeExpectation, meets } from "./criteria.js";
import { best } from "./search.js";
import { type Branch, callId, chosenBranch, type Flaw, type PlannerState, type Update, withChosen } from "./state.js";
import { planOf } from "./tree.js";
import { pathOf } from "./vet.js";

/** Failures that another plan may get round. A person's "no", a cancel or a spent budget must not be got round. */
const SETBACKS = new Set([
  "tool_failed",
  "tool_timeout",
  "circuit_open",
  "invalid_output",
  "invalid_arguments",
  "precondition_failed",
  "rule_violated",
]);

/** Weighs the step just taken. This costs no model call: the model is asked again only if the plan cannot go on. */
export function critique(state: PlannerState, run: PatternRun, step: Step): Update {
  const { actions, taken, finishes } = chosenBranch(state);
  const at = taken.length - 1;
  if (step.error) {
    // Half a workflow is no state to plan from.
    const isHalfDone = state.steps.slice(state.invocation?.from ?? state.steps.length).some(isInEffect);
    const changedNothing = !isHalfDone && (step.status === "failed" || step.status === "refused");
    if (!changedNothing || !SETBACKS.has(step.error.code)) return { stop: stopAt(step) };
    const update = abandon(state, run, { ...step.error, at });
    return { ...update, ...turnAside({ ...state, ...update }, run) };
  }
  const expected = actions[at]?.expect;
  if (expected && !meets(step.output, expected)) {
    const message = `The plan counted on this of ${step.tool}, and it is not so: ${brief(describeExpectation(expected))}.`;
    const isLast = finishes && taken.length === actions.length;
    // Nothing rests on the last step's output but the goal, which has a check of its own.
    if (!isLast) return abandon(state, run, { code: "unexpected_output", message, at });
  }
  return { next: taken.length < actions.length ? "act" : finishes ? "check" : "propose" };
}

/** Drops the chosen branch, and sends the run back to planning. */
export function abandon(state: PlannerState, run: PatternRun, flaw: Flaw): Update {
  const setback = { code: flaw.code, message: flaw.message };
  run.log({ type: "plan.abandoned", round: state.round, ...setback });
  return { branches: withChosen(state, { flaw }), setback, reply: null, next: "propose" };
}

/** Goes on along a runner-up that shares every step taken so far and avoids the calls that failed, if there is one. */
function turnAside(state: PlannerState, run: PatternRun): Update {
  const { round, actions, taken } = chosenBranch(state);
  const shared = taken.length - 1;
  const failed = state.branches
    .filter((branch) => branch.round === round)
    .flatMap((branch) => branch.actions[branch.taken.length - 1] ?? [])
    .map(callId);
  const leadsOn = (other: Branch): boolean =>
    other.round === round &&
    other.actions.length > shared &&
    pathOf(other.actions.slice(0, shared)) === pathOf(actions.slice(0, shared)) &&
    !other.actions.slice(shared).some((action) => failed.includes(callId(action)));
  const chosen = best(state.branches, leadsOn);
  if (chosen === undefined) return {};
  const branches = withChosen({ ...state, chosen }, { taken: taken.slice(0, shared) });
  run.log({ type: "plan.searched", round, plan: planOf({ ...state, branches, chosen }) });
  return { branches, chosen, setback: null, next: "act" };
}

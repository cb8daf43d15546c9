// A plan's actions as guarded calls.

import type { WorkflowInput } from "../../core/edit.js";
import type { Call } from "../../workflows/guard/call.js";
import { declaredOnly } from "../../workflows/input-fields.js";
import { conforming } from "../../workflows/storable.js";
import type { Tool } from "../../workflows/tool.js";
import type { Workflow } from "../../workflows/workflow.js";
import type { StepContext } from "../../workflows/workflow-step.js";
import type { PatternRun } from "../graph.js";
import type { ApprovalReason } from "./options.js";
import { resolve } from "./references.js";
import type { Setting } from "./setup.js";
import { chosenBranch, outputsOf, type PlannerState, placeOf } from "./state.js";
import { type Attempt, consult, presentState, simulate } from "./world.js";

export function toolCall(
  state: PlannerState,
  run: PatternRun,
  setting: Setting,
  { at, tool, key, reasons }: { at: number; tool: Tool; key: string; reasons: ApprovalReason[] },
): Call {
  const args = (): unknown => argsAt(state, at);
  const call: Call = { key, place: placeOf(state, at), name: tool.name, tool, args, proposed: orUndefined(args) };
  if (tool.effect === "read") return call;

  // The world may have moved since the plan was dry-run, above all while an approval was awaited.
  const stillPossible = async ({ signal }: StepContext, input: unknown): Promise<boolean> => {
    await simulate(tool, input, (await presentState(run, setting, [], signal))?.state);
    return true;
  };
  return {
    ...call,
    require: tool.simulate && setting.state ? [{ name: "it passes a dry run now", check: stillPossible }] : [],
    // The requester's yes takes the place of the default review, and not of a policy that the operator wrote.
    approval: policyFor(tool, setting, reasons) ?? (() => !tool.confirm && reasons.length > 0),
  };
}

/** The operator's policy for the planner's writes holds inside a workflow too, beside the step's own. */
export function withPlannerApproval(call: Call, setting: Setting): Call {
  const policy = call.tool.effect === "write" && policyFor(call.tool, setting, call.tool.undo ? [] : ["irreversible"]);
  if (!policy) return call;
  return {
    ...call,
    approval: async (context, args) => (await call.approval?.(context, args)) || policy(context, args),
  };
}

export function beginWorkflow(
  state: PlannerState,
  run: PatternRun,
  { input }: Workflow,
  at: number,
): Promise<Attempt<WorkflowInput>> {
  return consult(run, async () => {
    const given = argsAt(state, at);
    const { json, types } = await conforming(input, given);
    return { input: json, inputTypes: types, given: declaredOnly(input, given) };
  });
}

function policyFor({ name }: Tool, { approval }: Setting, reasons: ApprovalReason[]): Call["approval"] {
  // Only a plain "no" waives it, so a policy that forgets a case errs towards asking.
  return (
    approval &&
    (async ({ runId, principal, signal, state }, args) =>
      (await approval({ runId, principal, signal, state, tool: name, args, reasons: [...reasons] })) !== false)
  );
}

/** Throws if a reference leads nowhere. */
function argsAt(state: PlannerState, at: number): unknown {
  const branch = chosenBranch(state);
  return resolve(branch.actions[at]?.args, outputsOf(branch, state.steps));
}

/** A reference that leads nowhere is for the guard to report, as invalid arguments. */
function orUndefined(args: () => unknown): unknown {
  try {
    return args();
  } catch {
    return undefined;
  }
}

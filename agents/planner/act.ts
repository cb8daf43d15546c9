import type { Call } from "../../workflows/guard/call.js";
import { loggedStep } from "../../workflows/guard/logged-calls.js";
import { stopFor } from "../../workflows/rollback.js";
import type { Tool } from "../../workflows/tool.js";
import type { StepContext } from "../../workflows/workflow-step.js";
import { recorded, withStep } from "../acting.js";
import type { PatternRun } from "../graph.js";
import { approvalReasons, explained } from "./approval.js";
import { critique } from "./critique.js";
import type { ApprovalReason } from "./options.js";
import { resolve } from "./references.js";
import type { Setting } from "./setup.js";
import { chosenBranch, outputsOf, type PlannerState, type Update, withChosen } from "./state.js";
import { presentState, simulate } from "./world.js";

/** Takes the chosen branch's next action through the guarded call, and weighs what came of it. */
export async function act(state: PlannerState, run: PatternRun, setting: Setting): Promise<Update> {
  const branch = chosenBranch(state);
  const action = branch.actions[branch.taken.length];
  const key = nextKey(state);
  const tool = action && setting.tools.get(action.tool);
  if (!action || !tool) return withoutTool(state, run, key, action?.tool);

  const args = (): unknown => resolve(action.args, outputsOf(branch, state.steps));
  const reasons = approvalReasons(action, tool, state, run.task);
  const safeguards = tool.effect === "write" ? writeSafeguards(run, setting, tool, reasons) : {};
  const call: Call = { key, name: tool.name, tool, args, proposed: orUndefined(args), ...safeguards };
  const { step, review } = await setting.guard.call(run, call, state);
  if (review) return recorded(state, { step, review: explained(review, reasons, run.task) });

  const update = { steps: withStep(state.steps, step), branches: withChosen(state, { taken: [...branch.taken, key] }) };
  return { ...update, ...critique({ ...state, ...update }, run, step) };
}

/** A step that a review interrupted is taken up again. */
function nextKey({ steps }: PlannerState): string {
  const last = steps.at(-1);
  return last?.status === "waiting" || last?.status === "unknown" ? last.key : `step:${steps.length + 1}`;
}

function writeSafeguards(
  run: PatternRun,
  setting: Setting,
  tool: Tool,
  reasons: ApprovalReason[],
): Pick<Call, "approval" | "require"> {
  // The world may have moved since the plan was dry-run, above all while an approval was awaited.
  const stillPossible = async ({ signal }: StepContext, args: unknown): Promise<boolean> => {
    await simulate(tool, args, (await presentState(run, setting, [], signal))?.state);
    return true;
  };
  return {
    require: tool.simulate && setting.state ? [{ name: "it passes a dry run now", check: stillPossible }] : [],
    async approval({ runId, principal, signal, state }, args) {
      if (!setting.approval) return reasons.length > 0;
      const write = { runId, principal, signal, state, tool: tool.name, args, reasons: [...reasons] };
      // Only a plain "no" waives it, so a policy that forgets a case errs towards asking.
      return (await setting.approval(write)) !== false;
    },
  };
}

/** The config changed while the run waited or lay crashed. The log may know of a call that the checkpoint does not. */
function withoutTool({ steps }: PlannerState, run: PatternRun, key: string, name: string | undefined): Update {
  const begun = loggedStep(run, key);
  const message = `The plan needs ${name}, which is no longer a tool that you may use.`;
  return { steps: begun ? withStep(steps, begun) : steps, stop: stopFor({ code: "unknown_tool", message }, "refused") };
}

/** A reference that leads nowhere is for the guard to report, as invalid arguments. */
function orUndefined(args: () => unknown): unknown {
  try {
    return args();
  } catch {
    return undefined;
  }
}

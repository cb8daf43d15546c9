// Checks a reviewer's arguments while the review is still open, so that a slip costs only another try. The guard checks
// them once more when the run goes on.
import type { CallSite, Edit } from "../core/edit.js";
import { isRecord } from "../core/json.js";
import type { ReviewRequest } from "../core/review.js";
import type { Step } from "../core/step.js";
import { stepAt } from "../workflows/flow.js";
import type { Call } from "../workflows/guard/call.js";
import { checkCall } from "../workflows/guard/check-call.js";
import { isSame } from "../workflows/guard/edits.js";
import { declaredOnly } from "../workflows/input-fields.js";
import { scopeFrom } from "../workflows/scope.js";
import { isCall } from "../workflows/step-kinds.js";
import { conforming } from "../workflows/storable.js";
import type { Tool } from "../workflows/tool.js";
import { BEFORE_CALL, runUserCode } from "../workflows/user-code.js";
import type { Workflow } from "../workflows/workflow.js";
import { amendInput, changedFields } from "./amend-input.js";
import type { PlannerOptions } from "./planner/options.js";
import { presentState, simulate, type TaskRun } from "./planner/world.js";
import { callAt, type Invocation } from "./steps/invocation.js";

interface Config {
  tools: readonly Tool[];
  workflows: readonly Workflow[];
  planner?: PlannerOptions;
}

/** Undefined if the arguments are those that were shown. Throws, with the reason, if they may not be called. */
export async function checkEdit(
  run: TaskRun,
  config: Config,
  { site, action, editable }: Required<Pick<ReviewRequest, "site" | "action" | "editable">>,
  steps: readonly Step[],
  sent: Record<string, unknown>,
): Promise<Edit | undefined> {
  const invocation = site.workflow && invocationAt(config, site.workflow, steps);
  const callFor = (amended?: Edit["amended"]): Call => {
    const call = invocation
      ? callAt({ ...invocation, ...amended }, invocation.taken.length, site.place)
      : site.inner
        ? innerCall(config, site.inner, site.place, action.step)
        : plannedCall(run, config, action.tool, site.place, steps);
    if (!call) throw new Error(`${action.tool} is no longer registered`);
    return call;
  };
  const schema = callFor().tool.input;

  const given: Record<string, unknown> = Object(withoutConverted(sent, action.args, editable.args));
  const [unknown] = changedFields(given, declaredOnly(schema, given));
  if (unknown !== undefined) throw new Error(`${action.tool} has no argument "${unknown}"`);
  const changed = changedFields(editable.args, given);
  if (changed.length === 0) return undefined;
  const fixed = changed.find((name) => editable.fields?.includes(name) === false);
  if (fixed) throw new Error(`only ${editable.fields?.join(", ")} may be changed, and not ${fixed}`);

  const { json, types } = await runUserCode(run, BEFORE_CALL, () => conforming(schema, given));
  if (isSame(json, action.args)) throw new Error(`the change to ${changed.join(", ")} has no effect on the call`);
  const shown = { given: editable.args, parsed: Object(action.args) };
  const edit: Edit = {
    ...{ place: site.place, tool: action.tool, from: action.args, args: json, argTypes: types },
    ...(invocation && (await amendInput(run, invocation, shown, { given, parsed: Object(json) }))),
    ...(site.inner && { isOutsideInput: true }),
  };
  const step = await checkCall(run, callFor(edit.amended), { steps, verdicts: { edit: { status: "approved", edit } } });
  if (step.status === "skipped") throw new Error(`the step "${step.name}" would not apply`);
  if (step.error) throw new Error([step.error.message, step.checks.at(-1)?.message].filter(Boolean).join(" "));
  return edit;
}

function invocationAt(config: Config, within: NonNullable<CallSite["workflow"]>, steps: readonly Step[]): Invocation {
  const workflow = config.workflows.find(({ name }) => name === within.name);
  if (workflow?.fingerprint !== within.fingerprint) throw new Error(`the workflow ${within.name} has changed since`);
  const taken = within.taken.flatMap((key) => steps.findLast((step) => step.key === key) ?? []);
  return { ...within, workflow, taken, needsConsent: false };
}

/** Only the arguments in its `review.editable` can be changed, and its checks see the input as it was. */
function innerCall(config: Config, inner: NonNullable<CallSite["inner"]>, place: string, name: string): Call {
  const workflow = config.workflows.find((each) => each.name === inner.workflow);
  const step = workflow?.fingerprint === inner.fingerprint && stepAt(workflow, inner.path);
  if (!step || !isCall(step)) throw new Error(`the workflow ${inner.workflow} has changed since`);
  return { ...step, key: place, name, scope: () => scopeFrom(inner.scope) };
}

function plannedCall(
  run: TaskRun,
  config: Config,
  name: string,
  key: string,
  steps: readonly Step[],
): Call | undefined {
  const setting = { state: config.planner?.state, tools: new Map(config.tools.map((tool) => [tool.name, tool])) };
  const tool = setting.tools.get(name);
  if (!tool) return undefined;
  // The plan was dry-run only with the arguments that the model proposed. Its later calls keep theirs, whatever is edited here.
  const dryRun: Call["require"] = [
    {
      name: "it passes a dry run",
      async check({ signal }, args) {
        const present = await presentState(run, setting, steps, signal);
        if (present) await simulate(tool, args, present.state);
        return true;
      },
    },
  ];
  return { key, name, tool, args() {}, require: tool.simulate && dryRun };
}

/** A value that comes back as the review showed it has been converted already, and stands for what it was made from. */
function withoutConverted(sent: unknown, shown: unknown, given: unknown): unknown {
  if (shown === undefined || isSame(sent, given)) return sent;
  if (isSame(sent, shown)) return given;
  if (Array.isArray(sent) && Array.isArray(shown) && Array.isArray(given)) {
    return sent.map((item, index) => {
      // An item may have moved, when one before it was taken out.
      const moved = [given, shown].map((list) => list.findIndex((each) => isSame(each, item))).find((at) => at >= 0);
      return withoutConverted(item, shown[moved ?? index], given[moved ?? index]);
    });
  }
  if (!isRecord(sent) || !isRecord(shown) || !isRecord(given)) return sent;
  const fields = Object.entries(sent).map(([name, value]) => [name, withoutConverted(value, shown[name], given[name])]);
  return Object.fromEntries(fields.filter(([, value]) => value !== undefined));
}

import type { StepError } from "../../core/step.js";
import { stepAt } from "../../workflows/flow.js";
import type { Guard } from "../../workflows/guard/guard.js";
import { observeOnce } from "../../workflows/observe-once.js";
import { stopFor, type ToolOf } from "../../workflows/rollback.js";
import type { Tool } from "../../workflows/tool.js";
import { interruption } from "../../workflows/user-code.js";
import { confirmationReview } from "../confirmation.js";
import type { PatternRun } from "../graph.js";
import { pathOf } from "../steps/site.js";
import { takeWorkflow } from "../steps/take-workflow.js";
import { completed } from "./completed.js";
import { changedDefinition, isChanged } from "./definition-change.js";
import { type ExecutorState, invocationOf, type Update, type Workflows, workflowOf } from "./state.js";

/** Takes steps until the workflow ends, waits or turns back. */
export async function act(state: ExecutorState, run: PatternRun, workflows: Workflows, guard: Guard): Promise<Update> {
  const workflow = workflowOf(run, workflows);
  if (!workflow || isChanged(state, run, workflow)) return changedDefinition(state, run, workflow);

  const standing = await takeWorkflow(run, guard, invocationOf(state, run, workflow), state);
  const { steps } = standing;
  if ("stop" in standing) return { steps, stop: standing.stop };
  if ("review" in standing) return { steps, waitingFor: standing.review };
  if ("unconfirmed" in standing) {
    const { key } = standing.unconfirmed;
    const asking = await run.observe(`${key}:asking`, standing.asking);
    const ignored = state.begun?.ignored && `This would take no account of ${state.begun.ignored}.`;
    const note = state.consents.length === 0 ? (run.reading?.note ?? ignored) : undefined;
    return { steps, waitingFor: confirmationReview(key, asking ? [asking] : [], note) };
  }
  const cancel = await lateCancel(run);
  return cancel
    ? { steps, stop: stopFor(cancel, "cancelled") }
    : { outcome: await completed(standing.done, steps, run) };
}

/** Finds the tool that made a step. If the workflow has changed since, any registered tool of that name will do. */
export function toolFinder(run: PatternRun, workflows: Workflows, tools: readonly Tool[]): ToolOf {
  const workflow = workflowOf(run, workflows);
  const others = [workflow, ...workflows.values()].flatMap((each) => each?.steps.map(({ tool }) => tool) ?? []);
  return (step) => {
    const own = workflow && stepAt(workflow, pathOf(step.key));
    return [...(own && "tool" in own ? [own.tool] : []), ...others, ...tools].find(({ name }) => name === step.tool);
  };
}

/** A cancel during the last step has no later step to stop. A spent budget is no reason to undo finished work. */
function lateCancel(run: PatternRun): Promise<StepError | undefined> {
  return observeOnce(run, "cancel", () => (interruption(run)?.code === "cancelled" ? interruption(run) : undefined));
}

import type { Step } from "../../core/step.js";
import { withStep } from "../acting.js";
import { type Asking, askingForCall, askingForWorkflow, confirmationReview, foresee } from "../confirmation.js";
import type { PatternRun } from "../graph.js";
import { beginWorkflow, toolCall } from "./calls.js";
import type { Setting } from "./setup.js";
import { chosenBranch, type PlannerState, placeOf, type Update } from "./state.js";

/** Asks the requester about the step that waits, together with each later action of the plan that is known exactly. */
export async function askTogether(
  state: PlannerState,
  run: PatternRun,
  setting: Setting,
  waiting: Step,
  askingFirst: () => Promise<Asking | undefined>,
): Promise<Update> {
  const { actions, taken } = chosenBranch(state);
  const askings = await run.observe(`${waiting.key}:asking`, async () => {
    const all = [await askingFirst()];
    for (let at = taken.length + 1; at < actions.length; at++) all.push(await askingAt(state, run, setting, at));
    return all.filter((each) => each !== undefined);
  });
  const waitingFor = confirmationReview(waiting.key, askings, state.lead ?? undefined);
  return { steps: withStep(state.steps, waiting), waitingFor, lead: null };
}

async function askingAt(
  state: PlannerState,
  run: PatternRun,
  setting: Setting,
  at: number,
): Promise<Asking | undefined> {
  const tool = setting.tools.get(chosenBranch(state).actions[at]?.tool ?? "");
  if (!tool?.confirm) return undefined;
  const { workflow } = tool;
  if (!workflow) {
    const call = toolCall(state, run, setting, { at, tool, key: "foreseen", reasons: [] });
    const step = await foresee(run, call);
    return step && askingForCall(run, call, step);
  }
  const begun = await beginWorkflow(state, run, workflow, at);
  if ("problem" in begun) return undefined;
  return askingForWorkflow(
    run,
    { ...begun.value, workflow, place: placeOf(state, at), needsConsent: true, taken: [] },
    state,
  );
}

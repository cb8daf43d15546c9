import type { ReviewRequest } from "../../core/review.js";
import type { Step } from "../../core/step.js";
import { afterVerdict } from "../../workflows/guard/authorize-call.js";
import { loggedStep } from "../../workflows/guard/logged-calls.js";
import { hasFingerprint } from "../../workflows/identity.js";
import { approvalReview, describeCall, verdictError } from "../../workflows/reviews.js";
import { isInEffect, stopAt, stopFor } from "../../workflows/rollback.js";
import { conforming } from "../../workflows/storable.js";
import { mayRun, type Workflow } from "../../workflows/workflow.js";
import { stepKey, withStep } from "../acting.js";
import type { PatternRun } from "../graph.js";
import { currentIndex, type ExecutorState, type Update, workflowName } from "./state.js";

/** Whether the run met, at this point, another definition than the one it was following. */
export function isChanged(state: ExecutorState, run: PatternRun, workflow: Workflow): boolean {
  const key = reviewKey(state);
  if (run.recording) return run.recording.some((event) => event.type === "review.opened" && event.review.key === key);
  return key in state.verdicts || !hasFingerprint(workflow, state.begun?.fingerprint);
}

/** Asks a person whether to go on under a definition that changed or vanished, and then does as they say. */
export async function changedDefinition(
  state: ExecutorState,
  run: PatternRun,
  workflow: Workflow | undefined,
): Promise<Update> {
  const name = workflowName(run) ?? "";
  const steps = stepsTaken(state, run);
  // If the step that waited was turned down, the run will not go on under any definition.
  const last = steps.at(-1);
  const approval = last?.status === "waiting" && state.verdicts[approvalReview(last).key];
  if (approval && approval.status !== "approved") {
    const refused = afterVerdict(last, approval);
    return { steps: withStep(steps, refused), stop: stopAt(refused) };
  }

  const request = changeReview(reviewKey(state), name, workflow, steps);
  const verdict = state.verdicts[request.key];
  if (!verdict) return { waitingFor: request };

  const { begun } = state;
  if (verdict.status === "approved" && begun && workflow) {
    const fits = await run.observe(request.key, () => canContinue(run, workflow, steps, state));
    if (fits) return { begun: { ...begun, fingerprint: workflow.fingerprint, revision: begun.revision + 1 } };
  }
  const error =
    verdict.status === "approved"
      ? { code: "definition_changed", message: `No registered definition of ${name} fits what this run has done.` }
      : verdictError(verdict, `the changed workflow ${name}`);
  return {
    steps: steps.map((step) => (step.status === "waiting" ? { ...step, status: "refused", error } : step)),
    stop: stopFor(error, "refused"),
  };
}

/** After a crash the log is ahead of the checkpoint. A step that the run has gone past was completed, or skipped. */
function stepsTaken(state: ExecutorState, run: PatternRun): Step[] {
  const stopped = (key: string): Step | undefined => run.events("step.stopped").find((each) => each.key === key)?.step;
  let { steps } = state;
  for (let index = currentIndex(state); ; index++) {
    const [key, next] = [stepKey(index, state), stepKey(index + 1, state)];
    const called = loggedStep(run, key);
    const passed = (loggedStep(run, next) ?? stopped(next)) && (called ?? stopped(key));
    if (!passed) return called ? withStep(steps, called) : steps;
    steps = withStep(steps, { ...passed, status: called ? "completed" : "skipped", error: undefined });
  }
}

function reviewKey({ steps, begun }: ExecutorState): string {
  return `definition:${steps.length}:${begun?.revision}`;
}

function changeReview(key: string, name: string, workflow: Workflow | undefined, steps: Step[]): ReviewRequest {
  const written = steps.filter((step) => isInEffect(step) || step.status === "unknown").map(describeCall);
  return {
    key,
    kind: "definition_changed",
    priority: "high",
    summary:
      `The workflow ${name} ${workflow ? "has changed" : "is not registered in the process that resumed it"}, ` +
      `and this run began under an earlier definition. Written so far: ${written.join("; ") || "nothing"}. ` +
      "Approve to go on under the definition that is registered then, if it begins with the steps already taken; " +
      "reject to stop the run and undo them.",
    details: { taken: steps.map(({ name }) => name), now: workflow?.steps.map(({ name }) => name) },
  };
}

async function canContinue(run: PatternRun, workflow: Workflow, steps: Step[], state: ExecutorState): Promise<boolean> {
  const sameBeginning = steps.every(({ name, tool, effect }, index) => {
    const now = workflow.steps[index];
    return now?.name === name && now.tool.name === tool && now.tool.effect === effect;
  });
  if (!sameBeginning || currentIndex(state) >= workflow.steps.length || !mayRun(run.principal, workflow)) return false;
  // The input has been parsed once, and the run keeps that. Here the new schema only has to accept what was given.
  const { begun } = state;
  return conforming(workflow.input, begun?.given ?? run.task.execute?.input ?? begun?.input).then(
    () => true,
    () => false,
  );
}

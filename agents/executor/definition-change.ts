import type { ReviewRequest } from "../../core/review.js";
import type { Step } from "../../core/step.js";
import { stepAt } from "../../workflows/flow.js";
import { afterVerdict } from "../../workflows/guard/authorize-call.js";
import { loggedStep } from "../../workflows/guard/logged-calls.js";
import { hasFingerprint } from "../../workflows/identity.js";
import { approvalReview, describeCall, verdictError } from "../../workflows/reviews.js";
import { calledOff, isInEffect, stopAt, stopFor } from "../../workflows/rollback.js";
import { kindOf } from "../../workflows/step-kinds.js";
import { conforming } from "../../workflows/storable.js";
import { mayRun, type Workflow } from "../../workflows/workflow.js";
import { withStep } from "../acting.js";
import type { PatternRun } from "../graph.js";
import { keyAt, nameAt, pathOf, positionOf } from "../steps/site.js";
import { type ExecutorState, type Update, workflowName } from "./state.js";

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
  // If a step that waited was turned down, the run will not go on under any definition.
  for (const step of steps.filter(({ status }) => status === "waiting")) {
    const approval = state.verdicts[approvalReview(step).key];
    if (!approval || approval.status === "approved") continue;
    const refused = afterVerdict(step, approval);
    return { steps: withStep(steps, refused).map(calledOff), stop: stopAt(refused) };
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
function stepsTaken({ steps, consents }: ExecutorState, run: PatternRun): Step[] {
  const isOpen = (key: string): boolean => {
    const known = steps.find((step) => positionOf(step.key) === positionOf(key));
    if (!known) return key === keyAt(positionOf(key), consents.length);
    return known.key === key && (known.status === "waiting" || known.status === "unknown");
  };
  const called = run
    .events("call.started")
    .flatMap(({ key, undo }) => (!undo && isOpen(key) && loggedStep(run, key)) || []);
  const stopped = run
    .events("step.stopped")
    .filter(({ key, step }) => key === step.key && isOpen(key) && !run.find("call.started", key))
    .map(({ step }) => step);
  const topOf = ({ key }: Step): number => pathOf(key)[0] ?? 0;
  const furthest = Math.max(...[...called, ...stopped].map(topOf));
  const isPassed = (step: Step): boolean => topOf(step) < furthest;
  return [
    ...called.map((step): Step => (isPassed(step) ? { ...step, status: "completed", error: undefined } : step)),
    ...stopped.filter(isPassed).map((step): Step => ({ ...step, status: "skipped", error: undefined })),
  ]
    .sort((a, b) => topOf(a) - topOf(b))
    .reduce(withStep, steps);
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
  const sameBeginning = steps.every(({ key, name, tool, effect }) => {
    const now = stepAt(workflow, pathOf(key));
    const isSameEffect = !now || !("tool" in now) || now.tool.effect === effect;
    return now && nameAt(workflow, pathOf(key)) === name && kindOf(now) === tool && isSameEffect;
  });
  if (!sameBeginning || !mayRun(run.principal, workflow)) return false;
  // The input has been parsed once, and the run keeps that. Here the new schema only has to accept what was given.
  const { begun } = state;
  return conforming(workflow.input, begun?.given ?? run.task.execute?.input ?? begun?.input).then(
    () => true,
    () => false,
  );
}

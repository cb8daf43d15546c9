import type { ReviewRequest } from "../../core/review.js";
import { brief } from "../../workflows/brief.js";
import { describeCall, verdictError } from "../../workflows/reviews.js";
import { isInEffect, stopFor } from "../../workflows/rollback.js";
import type { PatternRun } from "../graph.js";
import { describeCriterion, isMet } from "./criteria.js";
import { abandon } from "./critique.js";
import type { Setting } from "./setup.js";
import type { PlannerState, Update } from "./state.js";
import { type Attempt, askGoal, consult, hasGoal, presentState } from "./world.js";

/** Decides whether the goal was reached: by the caller's check, else by the criteria. The model has no say. */
export async function check(state: PlannerState, run: PatternRun, setting: Setting): Promise<Update> {
  const key = `goal:${state.round}`;
  const verdict = state.verdicts[key];
  if (verdict?.status === "approved") return { checkedBy: "person", next: "answer" };
  if (verdict) return { stop: stopFor(verdictError(verdict, "the outcome"), "failed") };

  if (!hasGoal(run)) {
    const unmet = state.mandate?.criteria.find((criterion) => !isMet(criterion, state.steps));
    if (!unmet) return { checkedBy: "criteria", next: "answer" };
    const message = `Nothing that the tools returned shows that ${describeCriterion(unmet)}.`;
    return missed(state, run, message);
  }
  const holds = await run.observe(key, () => goalHolds(state, run, setting));
  if ("problem" in holds) return { waitingFor: confirmation(key, state, run, holds.problem) };
  if (holds.value) return { checkedBy: "goal", next: "answer" };
  return missed(state, run, "The plan was carried out, and the goal check says no.");
}

function missed(state: PlannerState, run: PatternRun, message: string): Update {
  return abandon(state, run, { code: "goal_not_met", message });
}

async function goalHolds({ steps }: PlannerState, run: PatternRun, setting: Setting): Promise<Attempt<boolean>> {
  run.signal.throwIfAborted();
  if (!run.goal) return { problem: "the process that resumed the run does not have it" };
  // A state worked out from the context is a simulation, and must not pass for the world.
  const seen = setting.state && (await consult(run, (signal) => presentState(run, setting, steps, signal)));
  if (seen && "problem" in seen) return { problem: `planner.state failed: ${seen.problem}` };
  return askGoal(run, run.goal, { steps, simulated: false, state: seen?.value?.state });
}

/** A check that cannot be made shows neither success nor failure, so the work is neither claimed nor undone. */
function confirmation(key: string, { steps }: PlannerState, { task }: PatternRun, problem: string): ReviewRequest {
  const writes = steps.filter(isInEffect).map(describeCall);
  return {
    key,
    kind: "manual",
    priority: writes.length > 0 ? "high" : "medium",
    summary:
      `The plan for "${brief(task.request, 200)}" was carried out, but its goal check could not be made (${problem}). ` +
      `In effect: ${writes.join("; ") || "nothing"}. Approve if the goal was reached; reject to undo the steps.`,
    details: { request: task.request, steps },
  };
}

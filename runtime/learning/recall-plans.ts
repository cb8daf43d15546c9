import type { PastPlan } from "../../agents/planner/setup.js";
import { labelOfRoles, mayRead } from "../../core/label.js";
import type { Principal } from "../../core/principal.js";
import type { Queryable } from "../../store/database.js";
import { dice } from "../../uncertainty/arithmetic.js";
import { LEAST_LIKENESS, ratedRuns, wordsOf } from "./rated-runs.js";

const RECENT_PLANS = 100;

/**
 * This principal's own plans that were carried out and called right, likest request first. Arguments can be private,
 * so not even an admin is given another's, and nobody those made with a role that they have lost.
 */
export async function recallPlans(db: Queryable, request: string, principal: Principal): Promise<PastPlan[]> {
  const sought = wordsOf(request);
  const found: { plan: PastPlan; likeness: number }[] = [];
  for await (const { task, result } of ratedRuns(db, {
    principalId: principal.id,
    pattern: "planner",
    verdict: "right",
  })) {
    const steps = result.steps.filter(({ status }) => status === "completed").map(({ tool, args }) => ({ tool, args }));
    if (result.status !== "completed" || steps.length === 0) continue;
    if (!(await mayRead(principal, labelOfRoles(task.principal.roles)))) continue;
    found.push({ plan: { request: task.request, steps }, likeness: dice(sought, wordsOf(task.request)) });
    if (found.length === RECENT_PLANS) break;
  }
  return found
    .filter(({ likeness }) => likeness >= LEAST_LIKENESS)
    .sort((a, b) => b.likeness - a.likeness)
    .map(({ plan }) => plan);
}

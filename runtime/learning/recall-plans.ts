import type { PastPlan } from "../../agents/planner/setup.js";
import type { Principal } from "../../core/principal.js";
import { terms } from "../../language/terms.js";
import type { Queryable } from "../../store/database.js";
import { ratedRuns } from "./rated-runs.js";

const RECENT_PLANS = 100;
const LEAST_LIKENESS = 0.5;

/**
 * This principal's own plans that were carried out and called right, likest request first. Arguments can be private,
 * so not even an admin is given another's.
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
    found.push({ plan: { request: task.request, steps }, likeness: dice(sought, wordsOf(task.request)) });
    if (found.length === RECENT_PLANS) break;
  }
  return found
    .filter(({ likeness }) => likeness >= LEAST_LIKENESS)
    .sort((a, b) => b.likeness - a.likeness)
    .map(({ plan }) => plan);
}

/** Numbers are what differs between two requests of one kind. */
function wordsOf(request: string): Set<string> {
  return new Set(terms(request).filter((term) => !/\d/.test(term)));
}

function dice(one: Set<string>, other: Set<string>): number {
  return (2 * [...one].filter((word) => other.has(word)).length) / (one.size + other.size || 1);
}

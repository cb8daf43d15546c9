import type { Step } from "../../core/step.js";
import { brief } from "../../workflows/brief.js";
import { isInEffect } from "../../workflows/rollback.js";
import type { Tool } from "../../workflows/tool.js";
import { describeCriterion, isAbout, isMet } from "./criteria.js";
import { referencesIn } from "./references.js";
import type { Action, Candidate } from "./replies.js";
import type { Setting } from "./setup.js";
import { callId, type Flaw, type Mandate, type PlannerState } from "./state.js";

export const LOOP = "loop_detected";

/** The flaw that can be read off a plan without calling anything: in its form, in its aim, or in repeating itself. */
export function vet(plan: Candidate, state: PlannerState, setting: Setting, mandate: Mandate): Flaw | undefined {
  return loop(plan, state, setting) ?? malformation(plan, setting) ?? drift(plan, state, setting, mandate);
}

function malformation({ steps: actions }: Candidate, { tools, depth }: Setting): Flaw | undefined {
  if (actions.length > depth) {
    return { code: "plan_too_long", message: `The plan has more than the ${depth} steps that planner.depth allows.` };
  }
  for (const [at, { tool, args }] of actions.entries()) {
    if (!tools.has(tool)) return { code: "unknown_tool", message: `There is no tool named "${brief(tool, 128)}".`, at };
    const ahead = referencesIn(args).find(({ index }) => index < 0 || index >= at);
    if (ahead) return { code: "invalid_arguments", message: `${brief(ahead.text)} is not an earlier step.`, at };
  }
  return undefined;
}

function drift(plan: Candidate, { steps }: PlannerState, { tools }: Setting, mandate: Mandate): Flaw | undefined {
  const at = plan.steps.findIndex(({ tool }) => writesUnasked(tools.get(tool)) && !mandate.writes.includes(tool));
  if (at >= 0) {
    const message = `${plan.steps[at]?.tool} is not among the writes that the request was found to call for.`;
    return { code: "goal_drift", message, at };
  }
  const missed = mandate.criteria.find(
    (each) => !isMet(each, steps) && !plan.steps.some((call) => isAbout(each, call)),
  );
  if (!missed || !plan.finishes) return undefined;
  return { code: "goal_not_met", message: `The plan would end without showing that ${describeCriterion(missed)}.` };
}

function loop(plan: Candidate, { steps, branches }: PlannerState, { tools }: Setting): Flaw | undefined {
  const firstWrite = plan.steps.findIndex(({ tool }) => tools.get(tool)?.effect === "write");
  const sameAsBefore = branches.some(
    ({ actions, taken }) => taken.length > 0 && pathOf(actions) === pathOf(plan.steps),
  );
  const sinceWrite = steps.slice(steps.findLastIndex(isInEffect) + 1);
  const made = (action: Action, ...statuses: Step["status"][]): boolean =>
    sinceWrite.some((step) => statuses.includes(step.status) && callId(step) === callId(action));

  // Until the plan has written something, the world is the one in which the call failed.
  const unchanged = firstWrite < 0 ? plan.steps : plan.steps.slice(0, firstWrite + 1);
  const at = unchanged.findIndex((action) => made(action, "failed", "refused"));
  if (at >= 0) return { code: LOOP, message: "This call has already failed, and nothing has changed since.", at };
  if (firstWrite >= 0) return sameAsBefore ? { code: LOOP, message: "This plan has already been tried." } : undefined;
  const learnsNothing = !plan.finishes && plan.steps.every((action) => made(action, "completed"));
  return learnsNothing ? { code: LOOP, message: "The plan only reads what has already been read." } : undefined;
}

/** A write that nobody is asked about. The mandate and the criteria are there to bound these. */
export function writesUnasked(tool: Tool | undefined): boolean {
  return tool?.effect === "write" && !tool.confirm;
}

export function pathOf(actions: readonly Action[]): string {
  return actions.map(callId).join();
}

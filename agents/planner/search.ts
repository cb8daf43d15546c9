import type { PatternRun } from "../graph.js";
import { dryRun, type Trial } from "./dry-run.js";
import type { Candidate } from "./replies.js";
import type { Setting } from "./setup.js";
import { type Branch, chosenBranch, type Mandate, type PlannerState } from "./state.js";
import { canContinue, tipOf } from "./tree.js";
import { vet, writesUnasked } from "./vet.js";
import { hasGoal } from "./world.js";

/** The model's confidence never counts for as much as a dry run that reached the goal. */
const UNPROVEN = 0.8;
const PER_STEP = 0.99;
const PER_IRREVERSIBLE_WRITE = 0.8;

const UNCHECKABLE = {
  code: "goal_unverifiable",
  message: "No criteria of success were given, so the outcome could not be checked.",
};

/** Grows one round of the tree: each candidate is vetted, dry-run, and then scored or pruned. */
export async function search(
  state: PlannerState,
  run: PatternRun,
  setting: Setting,
  { plans, mandate, world }: { plans: Candidate[]; mandate: Mandate; world: { state: unknown } | undefined },
): Promise<Branch[]> {
  const { round, steps } = state;
  const parent = state.chosen === undefined ? undefined : tipOf(chosenBranch(state));
  // What the requester has confirmed call by call needs no other test of success.
  const isCheckable = ({ steps: actions }: Candidate): boolean =>
    hasGoal(run) ||
    mandate.criteria.length > 0 ||
    (steps.length + actions.length > 0 && !actions.some(({ tool }) => writesUnasked(setting.tools.get(tool))));
  const branches: Branch[] = [];
  for (const [index, plan] of plans.entries()) {
    const flaw = vet(plan, state, setting, mandate) ?? (isCheckable(plan) ? undefined : UNCHECKABLE);
    const trial: Trial = flaw
      ? { flaw }
      : await run.observe(`dry-run:${round}:${index + 1}`, () => dryRun(run, setting, plan, steps, world));
    const { finishes } = plan;
    const actions = plan.steps.slice(0, setting.depth + 1);
    branches.push({
      round,
      parent,
      actions,
      finishes,
      score: score(plan, trial, setting),
      flaw: trial.flaw,
      taken: [],
    });
  }
  return branches;
}

/** A plan that continues a dropped one branches from it at its last good step. */
export function withGoodSteps(plan: Candidate, state: PlannerState): Candidate {
  const dropped = state.branches[(plan.continues ?? 0) - 1];
  if (!dropped || !canContinue(dropped, state)) return plan;
  return { ...plan, steps: [...dropped.actions.slice(0, dropped.flaw?.at), ...plan.steps] };
}

/** The index of the best sound branch among those that are `eligible`. Of equals, the first. */
export function best(branches: readonly Branch[], eligible: (branch: Branch) => boolean): number | undefined {
  const [top] = branches.filter((branch) => !branch.flaw && eligible(branch)).sort((a, b) => b.score - a.score);
  return top && branches.indexOf(top);
}

function score({ steps, confidence }: Candidate, { flaw, proven }: Trial, { tools }: Setting): number {
  if (flaw) return 0;
  const irreversible = steps
    .map(({ tool }) => tools.get(tool))
    .filter((tool) => tool?.effect === "write" && !tool.undo);
  const promise = proven ? 1 : UNPROVEN * confidence;
  return Number((promise * PER_STEP ** steps.length * PER_IRREVERSIBLE_WRITE ** irreversible.length).toFixed(4));
}

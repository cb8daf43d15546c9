import { Annotation } from "@langchain/langgraph";
import { FourfoldError } from "../../core/errors.js";
import { fingerprint } from "../../core/json.js";
import type { Plan } from "../../core/plan.js";
import type { Step, StepError } from "../../core/step.js";
import { actingChannels } from "../acting.js";
import type { Action, Criterion } from "./replies.js";

/** Why a plan was dropped, and at which of its actions. Without `at`, the fault is the whole plan's. */
export interface Flaw extends StepError {
  at?: number;
}

/** One candidate plan: a path through the search tree. */
export interface Branch {
  round: number;
  /** The tree node of the last step before this round. */
  parent?: string;
  actions: Action[];
  finishes: boolean;
  score: number;
  flaw?: Flaw;
  /** The keys of the steps that have carried out its first actions. */
  taken: string[];
}

/** What the request calls for, fixed before the first tool is called, so that nothing a tool says can widen it. */
export interface Mandate {
  round: number;
  /** The names of the write tools that may be used. */
  writes: string[];
  /** The `callId` of each action of the first plan. */
  calls: string[];
  criteria: Criterion[];
}

const latest = <T>(_: T, next: T): T => next;

export const PlannerState = Annotation.Root({
  ...actingChannels,
  /** The node to go on with once no review or rollback is in the way. */
  next: Annotation<"propose" | "act" | "check" | "answer">({ reducer: latest, default: () => "propose" }),
  round: Annotation<number>({ reducer: latest, default: () => 0 }),
  branches: Annotation<Branch[]>({ reducer: latest, default: () => [] }),
  /** The index of the branch that is being followed, or was last. */
  chosen: Annotation<number | undefined>(),
  mandate: Annotation<Mandate | undefined>(),
  /** What last went wrong. It names the outcome if the planner finds no way round it. */
  setback: Annotation<StepError | null | undefined>(),
  checkedBy: Annotation<Plan["checkedBy"]>(),
});
export type PlannerState = typeof PlannerState.State;
export type Update = Partial<PlannerState>;

export function chosenBranch({ branches, chosen }: PlannerState): Branch {
  const branch = branches[chosen ?? branches.length];
  if (!branch) throw new FourfoldError("internal", "The planner has no plan to follow.");
  return branch;
}

export function withChosen(state: PlannerState, change: Partial<Branch>): Branch[] {
  return state.branches.map((branch, index) => (index === state.chosen ? { ...branch, ...change } : branch));
}

/** What the branch's actions have returned so far, in their order. */
export function outputsOf({ taken }: Branch, steps: readonly Step[]): unknown[] {
  return taken.map((key) => steps.find((step) => step.key === key)?.output);
}

/** Equal for two actions or steps that make the same call. */
export function callId({ tool, args }: { tool: string; args?: unknown }): string {
  return fingerprint([tool, args]).slice(0, 32);
}

import { Annotation } from "@langchain/langgraph";
import type { WorkflowInput } from "../../core/edit.js";
import { FourfoldError } from "../../core/errors.js";
import { fingerprint } from "../../core/json.js";
import type { Plan } from "../../core/plan.js";
import type { Step, StepError } from "../../core/step.js";
import { actingChannels } from "../acting.js";
import type { Action, Criterion } from "./replies.js";

/** Why a plan was dropped, and at which of its actions. Without `at`, the fault is the whole plan's. */
export interface Flaw extends StepError {
  at?: number;
  /** The simulated state after the actions before it, as JSON. */
  lastGood?: string;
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
  /** The workflow that the chosen branch's next action is in the middle of. `from` is the index of its first step. */
  invocation: Annotation<(WorkflowInput & { name?: string; fingerprint: string; from: number }) | null | undefined>(),
  /** What workflows said on completing, by the keys of their last steps. */
  answers: Annotation<Record<string, string>>({ reducer: latest, default: () => ({}) }),
  /** The model's words to go before the chosen plan's first confirmation. */
  lead: Annotation<string | null | undefined>(),
  /** The model's words for the answer, if it gave them when it had no more to plan. */
  reply: Annotation<string | null | undefined>(),
  /** Why the model's last reply was not given. */
  objection: Annotation<string | null | undefined>(),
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

/** Names an action of the chosen branch, for the requester's consent to it. */
export function placeOf(state: PlannerState, at: number): string {
  const { round, actions } = chosenBranch(state);
  return `${round}:${at + 1}:${callId(actions[at] ?? { tool: "" })}`;
}

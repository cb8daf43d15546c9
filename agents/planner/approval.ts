import type { ReviewRequest } from "../../core/review.js";
import type { Task } from "../../core/task.js";
import { mentions } from "../../language/mentions.js";
import type { Tool } from "../../workflows/tool.js";
import type { PatternRun } from "../graph.js";
import { valuesIn } from "./criteria.js";
import type { ApprovalReason } from "./options.js";
import { referencesIn, referent } from "./references.js";
import type { Action } from "./replies.js";
import { callId, chosenBranch, outputsOf, type PlannerState } from "./state.js";

const EXPLANATIONS: Record<ApprovalReason, string> = {
  irreversible: "This write cannot be undone.",
  untrusted: "This write, or a value in it, comes from what a tool returned and not from the request.",
};

/** Why the chosen branch's next action, a write, should wait for a person. */
export function approvalReasons(action: Action, tool: Tool, state: PlannerState, run: PatternRun): ApprovalReason[] {
  const untrusted =
    usesToolOutput(action, state, run.task) || !wasForeseen(action, state) || leansOnEarlierTurns(action, run);
  return [...(tool.undo ? [] : (["irreversible"] as const)), ...(untrusted ? (["untrusted"] as const) : [])];
}

/** Tells the reviewer why they are asked, and what the write is meant to serve. */
export function explained(review: ReviewRequest, reasons: ApprovalReason[], { request }: Task): ReviewRequest {
  if (review.kind !== "approval") return review;
  const why = reasons.map((reason) => EXPLANATIONS[reason]);
  const words = review.words && [review.words, ...why].join(" ");
  return { ...review, summary: [...why, review.summary].join(" "), words, details: { request, reasons } };
}

function usesToolOutput({ args }: Action, state: PlannerState, { request, context, constraints = [] }: Task): boolean {
  const given = [request, context, ...constraints].join("\n");
  const outputs = outputsOf(chosenBranch(state), state.steps);
  return referencesIn(args)
    .map((reference) => referent(reference, outputs))
    .some((value) => !((typeof value === "string" || typeof value === "number") && mentions(given, String(value))));
}

/**
 * Once the model has read a tool's output, it can be told to reword, encode or recombine values, so no search for
 * them is sound. A later write is trusted only if the first plan had that very call, and it has not been made yet.
 */
function wasForeseen(action: Action, state: PlannerState): boolean {
  const { mandate, branches, steps } = state;
  if (chosenBranch(state).round === mandate?.round) return true;
  // The same reference means something else in another plan.
  if (referencesIn(action.args).length > 0) return false;
  const id = callId(action);
  const keys = new Set(
    branches.flatMap(({ actions, taken }) => taken.filter((_, at) => actions[at] && callId(actions[at]) === id)),
  );
  const made = steps.filter(({ key, status }) => keys.has(key) && status === "completed");
  return made.length < (mandate?.calls.filter((call) => call === id).length ?? 0);
}

/** Even the first plan was made in sight of earlier answers and outputs. The reading of the turn saw no outputs. */
function leansOnEarlierTurns({ args }: Action, { memory, reading, message, task }: PatternRun): boolean {
  if (reading?.orders === false) return true;
  if (!memory?.turns.length) return false;
  const typed = [
    ...memory.turns.map(({ request }) => request),
    message,
    task.context,
    ...(task.constraints ?? []),
  ].join("\n");
  const answered = memory.turns.map(({ answer }) => answer).join("\n");
  const untyped = valuesIn(args).filter((value) => !mentions(typed, value));
  const hasOutputs = memory.calls?.some(({ output }) => output !== undefined) ?? false;
  return untyped.some((value) => hasOutputs || mentions(answered, value));
}

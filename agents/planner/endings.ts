// How a planner's turn ends when the model gives no further plan.
import type { Step, StepError } from "../../core/step.js";
import { unsourcedFigure } from "../../evidence/check/unsourced-figure.js";
import { brief } from "../../workflows/brief.js";
import { callInWords, reasonInWords } from "../../workflows/replies.js";
import { isInEffect, stopFor } from "../../workflows/rollback.js";
import type { PatternRun } from "../graph.js";
import { grounds } from "../grounds.js";
import { isMet } from "./criteria.js";
import type { Setting } from "./setup.js";
import type { PlannerState, Update } from "./state.js";
import { hasGoal } from "./world.js";

const MAX_REPLY = 8000;

/** The model's words, or else the figure in them that has no source. */
export function checkedWords(
  text: string | undefined,
  calculations: string[] | undefined,
  { steps, answers }: PlannerState,
  run: PatternRun,
  { tools }: Setting,
  world?: unknown,
): { words?: string; unsourced?: string } {
  const words = text?.trim().slice(0, MAX_REPLY).toWellFormed();
  if (!words) return {};
  const { request, context, constraints } = run.task;
  const calls = steps.map(({ args, output, error, checks }) => [args, output, error?.message, checks]);
  const descriptions = [...tools.values()].map(({ description }) => description);
  const remembered = run.memory?.calls?.map(({ args, output }) => [args, output]);
  const sources = [
    run.message,
    request,
    context,
    constraints,
    run.instructions,
    run.startedAt.toISOString().slice(0, 10),
    descriptions,
    world,
    calls,
    remembered,
  ];
  const said = [run.memory?.summary, run.memory?.turns, Object.values(answers)];
  const unsourced = unsourcedFigure(words, [JSON.stringify([sources, said])], calculations);
  return unsourced ? { unsourced } : { words };
}

/** A question or an obstacle ends the turn at once, unless writes that nobody agreed to are in effect: those are undone. */
export function withoutPlan(
  state: PlannerState,
  run: PatternRun,
  kind: "question" | "obstacle" | "reply",
  words = "",
): Update {
  const { steps, setback, mandate } = state;
  const writes = steps.filter(isInEffect);
  const mayStop = writes.every(wasAgreed);
  if (words && kind === "question" && mayStop) {
    return {
      outcome: { status: "needs_input", answer: words, gaps: [words], steps, claims: grounds(run, writes).claims },
    };
  }
  if (words && kind === "reply" && (hasGoal(run) || !mayStop)) return { reply: words, next: "check" };
  const fellShort = kind === "obstacle" || setback || mandate?.criteria.some((criterion) => !isMet(criterion, steps));
  if (words && mayStop && !hasGoal(run) && (writes.length > 0 || !fellShort)) return { reply: words, next: "answer" };

  const why = brief(words).replace(/\.$/, "");
  const { stop } = giveUp(state, {
    code: "no_plan",
    message: `The model found no way to the goal${why && `: ${why}`}.`,
  });
  return { stop: stop && { ...stop, reply: (kind === "question" ? undefined : words) || undefined } };
}

/** The outcome is named for what went wrong, where something did, rather than for the limit that ended the search. */
export function giveUp({ setback, steps }: PlannerState, reason: StepError): Update {
  const error = setback ? { code: setback.code, message: `${setback.message} ${reason.message}` } : reason;
  return { stop: stopFor(error, steps.every(({ status }) => status === "refused") ? "refused" : "failed") };
}

/** A no to one confirmation takes nothing back that an earlier yes has settled. */
export function keepAgreed({ stop, steps, invocation }: PlannerState): Update | undefined {
  const writes = steps.filter(isInEffect);
  const wasDeclined = stop?.code === "declined" || stop?.code === "confirmation_expired";
  const isHalfDone = steps.slice(invocation?.from ?? steps.length).some(isInEffect);
  if (!stop || !wasDeclined || isHalfDone || writes.length === 0 || !writes.every(wasAgreed)) return undefined;
  const reply = `${reasonInWords(stop, steps)}\n\n${changesInWords(writes)}`;
  return {
    outcome: { status: "completed", answer: reply, reply, steps, error: { code: stop.code, message: stop.message } },
  };
}

export function wasAgreed({ checks }: Step): boolean {
  return checks.some(({ kind, passed }) => kind === "consent" && passed);
}

export function changesInWords(writes: readonly Step[]): string {
  return ["Changes made:", ...writes.map((step) => `- ${callInWords(step)}`)].join("\n");
}

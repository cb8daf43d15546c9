import type { Run } from "../../core/run.js";
import type { Step } from "../../core/step.js";
import { argsOf, outputOf } from "../storable.js";
import type { Tool, ToolContext } from "../tool.js";
import { askWhetherItHappened } from "./ask-whether-it-happened.js";
import { authorizeCall } from "./authorize-call.js";
import { type Breakers, createBreakers } from "./breakers.js";
import type { Call, CallResult, Progress } from "./call.js";
import { idempotencyKey } from "./call.js";
import { callOnce } from "./call-once.js";
import { findLogged, stepAfter } from "./logged-calls.js";
import { verifyCall } from "./verify-call.js";

/**
 * The only way in which a run reaches the world. Both methods read the log first, so asking again after a crash, after
 * a review or in a replay never repeats an effect. They throw only when the run can no longer commit, or diverges.
 */
export interface Guard {
  /** Authority, schema, preconditions, rules, consent, approval, the committed intent, the call, and its verification. */
  call(run: Run, call: Call, progress: Progress): Promise<CallResult>;
  /** Gives the step as `undone` or `undo_failed`. A later `round` tries a failed undo again, with the same key. */
  undo(run: Run, step: Step, tool: Tool, round: number, madeIn?: MadeIn): Promise<Step>;
}

/** For a write of an earlier run, whose step holds the output. The tool is told what that run's rollback would tell it. */
type MadeIn = Pick<ToolContext, "runId" | "principal" | "idempotencyKey">;

const NO_UNDO = { code: "no_undo", message: "Its undo is no longer in the config." };
const OUTPUT_LOST = { code: "output_lost", message: "Its undo needs the output of the call, which was lost." };

/** What the guard keeps in memory. Everything else is in the log. */
interface Kept {
  breakers: Breakers;
  /** Outputs that the log could not hold, by step key. The undo that follows still needs them. */
  unlogged: WeakMap<Run, Map<string, { output?: unknown }>>;
}

export function createGuard(): Guard {
  const kept: Kept = { breakers: createBreakers(), unlogged: new WeakMap() };
  return {
    call: (run, call, progress) => guardedCall(run, call, progress, kept),
    undo: (run, step, tool, round, madeIn) => undoCall(run, step, tool, round, kept, madeIn),
  };
}

async function guardedCall(run: Run, call: Call, progress: Progress, kept: Kept): Promise<CallResult> {
  const authorized = await authorizeCall(run, call, progress, kept.breakers);
  if (authorized.step.status !== "planned") return authorized;

  const called = await makeCall(run, call, authorized.step, kept);
  if (called.status === "unknown") return askWhetherItHappened(run, call, called, progress);

  return { step: called.status === "completed" ? await verifyCall(run, call, called) : called };
}

async function makeCall(
  run: Run,
  { key, tool, review }: Call,
  step: Step,
  { breakers, unlogged }: Kept,
): Promise<Step> {
  let given: { output: unknown } | undefined;
  const outcome = await callOnce(run, {
    key,
    tool,
    step,
    undo: false,
    reviewRoles: review?.roles,
    idempotencyKey: idempotencyKey(run, key),
    invoke: (context) => tool.run(argsOf(step), context),
    onAnswer({ healthy, output }) {
      if (healthy !== undefined) breakers.record(tool.name, healthy);
      given = { output };
    },
  });
  if (outcome.effect === "made" && given) unlogged.set(run, new Map(unlogged.get(run)).set(key, given));
  return stepAfter(step, outcome);
}

async function undoCall(
  run: Run,
  step: Step,
  tool: Tool,
  round: number,
  { unlogged }: Kept,
  madeIn?: MadeIn,
): Promise<Step> {
  const logged = [findLogged(run, "call.finished", step.key), findLogged(run, "call.late", step.key)?.outcome];
  const outcome = madeIn ? step : logged.find((each) => each && !each.error);
  const made = unlogged.get(run)?.get(step.key) ?? (outcome && { output: outputOf(outcome) });
  const { error } = await callOnce(run, {
    key: `${step.key}:undo:${round}`,
    tool,
    step,
    undo: true,
    idempotencyKey: madeIn?.idempotencyKey ?? idempotencyKey(run, `${step.key}:undo`),
    // Called without the output, an undo could do nothing and still report success.
    obstacle: !tool.undo ? NO_UNDO : made ? undefined : OUTPUT_LOST,
    invoke: (context) => tool.undo?.(argsOf(step), made?.output, { ...context, ...structuredClone(madeIn) }),
  });
  return error ? { ...step, status: "undo_failed", error } : { ...step, status: "undone" };
}

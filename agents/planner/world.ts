import { messageOf } from "../../core/errors.js";
import type { Run } from "../../core/run.js";
import type { Step } from "../../core/step.js";
import type { GoalCheck } from "../../core/task.js";
import { brief } from "../../workflows/brief.js";
import { runContext } from "../../workflows/context.js";
import { isInEffect } from "../../workflows/rollback.js";
import { argsOf, storable } from "../../workflows/storable.js";
import type { Tool } from "../../workflows/tool.js";
import { BEFORE_CALL, runUserCode } from "../../workflows/user-code.js";
import type { PatternRun } from "../graph.js";
import type { Setting } from "./setup.js";

// Everything here calls a user's code, so it belongs inside `run.observe` or a check of the guarded call.

export type TaskRun = Run & Pick<PatternRun, "task">;

/** How a user's function ended. */
export type Attempt<T> = { value: T } | { problem: string };

/** Calls a function that may throw or hang. Only the run's own abort is thrown. */
export async function consult<T>(run: PatternRun, work: (signal: AbortSignal) => T | Promise<T>): Promise<Attempt<T>> {
  run.signal.throwIfAborted();
  try {
    return { value: await runUserCode(run, BEFORE_CALL, ({ signal }) => work(signal)) };
  } catch (error) {
    run.signal.throwIfAborted();
    return { problem: brief(messageOf(error)).replace(/\.$/, "") };
  }
}

/**
 * The world as it is now. With no `state` option it is the task's context, brought up to date by simulating the
 * writes made since; if one of them cannot be simulated, the state is not known.
 */
export async function presentState(
  run: TaskRun,
  setting: Pick<Setting, "state" | "tools">,
  steps: readonly Step[],
  signal: AbortSignal,
): Promise<{ state: unknown } | undefined> {
  const { request, context } = run.task;
  if (setting.state)
    return { state: storable(await setting.state({ ...runContext(run, { signal }), request, context })).json };
  let state = parsed(context);
  try {
    for (const step of steps.filter(isInEffect))
      ({ state } = await simulate(setting.tools.get(step.tool), argsOf(step), state));
    return { state };
  } catch {
    return undefined;
  }
}

/** Works on copies, so that a `simulate` which changes its arguments cannot spoil another plan's dry run. */
export async function simulate(
  tool: Tool | undefined,
  input: unknown,
  state: unknown,
): Promise<{ state: unknown; output?: unknown }> {
  const next = await tool?.simulate?.(structuredClone(input), structuredClone(state));
  if (typeof next !== "object" || next === null || !("state" in next)) throw new Error("simulate gave no { state }");
  return { state: storable(next.state).json, output: storable(next.output).json };
}

export function askGoal(
  run: PatternRun,
  goal: GoalCheck,
  seen: Omit<Parameters<GoalCheck>[0], "request">,
): Promise<Attempt<boolean>> {
  return consult(run, async () => {
    const holds: unknown = await goal({ request: run.task.request, ...structuredClone(seen) });
    if (typeof holds !== "boolean") throw new Error(`it gave ${typeof holds}, not true or false`);
    return holds;
  });
}

/** Whether the caller asked for a goal check, though this process may not have it. */
export function hasGoal({ task }: PatternRun): boolean {
  return task.inlineGoal === true || task.goal !== undefined;
}

function parsed(context: string | undefined): unknown {
  try {
    return context && JSON.parse(context);
  } catch {
    return context;
  }
}

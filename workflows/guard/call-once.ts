import { messageOf } from "../../core/errors.js";
import type { Run } from "../../core/run.js";
import type { CallOutcome, Step, StepError } from "../../core/step.js";
import { brief } from "../brief.js";
import { conforming, storable } from "../storable.js";
import { isRepeatable, type Tool } from "../tool.js";
import { AFTER_CALL, runUserCode } from "../user-code.js";
import { type Action, type Attempted, callWithRetries } from "./call-with-retries.js";
import { findLogged, refuseInReplay } from "./logged-calls.js";

export interface Intent extends Action {
  key: string;
  step: Step;
  /** Why the tool cannot be called. It is logged as the outcome, so that a replay meets it too. */
  obstacle?: StepError;
  /** Told how the tool answered, when it was really called. */
  onAnswer?(attempted: Attempted): void;
}

/** Makes a call or an undo at most once, or again with the same key where that is safe, however often it is asked. */
export async function callOnce(run: Run, intent: Intent): Promise<CallOutcome> {
  const { key, step, tool, undo, idempotencyKey } = intent;
  const begunBefore = findLogged(run, "call.started", key) !== undefined;
  const recorded = findLogged(run, "call.finished", key);
  if (recorded) return { output: recorded.output, error: recorded.error, effect: recorded.effect };
  refuseInReplay(run, `${undo ? "the undo" : "a call"} of ${tool.name}`);

  if (!begunBefore) {
    const logged = { key, step: step.name, tool: tool.name, effect: tool.effect, args: step.args, idempotencyKey };
    run.log({ type: "call.started", ...logged, ...(undo ? { undo, checks: [] } : { checks: step.checks }) });
  }
  // The intent is committed first, so a crash can never hide a write. The commit also proves that the lease is ours.
  if (tool.effect === "write") await run.commit();

  const began = Date.now();
  const attempted = uncalled(intent, begunBefore) ?? (await callWithRetries(run, intent, begunBefore));
  intent.onAnswer?.(attempted);
  const { attempts, error, effect } = attempted;
  const outcome = error ? { error, effect } : undo ? {} : await usable(run, tool, attempted.output);
  run.log({ type: "call.finished", key, step: step.name, attempts, ms: Date.now() - began, ...outcome });
  // An idempotent outcome can ride with the next commit: if it is lost, asking again gives it back.
  if (!isRepeatable(tool)) await run.commit();
  return outcome;
}

function uncalled({ tool, undo, obstacle }: Intent, begunBefore: boolean): Attempted | undefined {
  if (obstacle && !begunBefore) return { attempts: 0, error: obstacle };
  if (!begunBefore || (isRepeatable(tool) && !obstacle)) return undefined;
  const message = `The process stopped during ${undo ? "the undo" : "the call"} of ${tool.name}, which cannot safely be repeated.`;
  return { attempts: 0, error: { code: "unknown_outcome", message }, effect: "unknown" };
}

/** A write whose output cannot be used has still happened. */
async function usable(run: Run, tool: Tool, given: unknown): Promise<CallOutcome> {
  const { output: schema } = tool;
  try {
    const output = schema ? await runUserCode(run, AFTER_CALL, () => conforming(schema, given)) : storable(given);
    return { output };
  } catch (problem) {
    const message = `The output of ${tool.name} cannot be used: ${brief(messageOf(problem))}.`;
    return { error: { code: "invalid_output", message }, effect: tool.effect === "write" ? "made" : undefined };
  }
}

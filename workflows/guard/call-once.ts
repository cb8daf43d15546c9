import { z } from "zod";
import { messageOf } from "../../core/errors.js";
import type { Run } from "../../core/run.js";
import type { CallOutcome, Step, StepError } from "../../core/step.js";
import { brief } from "../brief.js";
import { argsOf, conforming, storable } from "../storable.js";
import { isRepeatable, type Tool, timeoutOf } from "../tool.js";
import { toolContext } from "../tool-context.js";
import { AFTER_CALL, interruption, runUserCode } from "../user-code.js";
import { type Action, type Attempted, callWithRetries } from "./call-with-retries.js";
import { findLogged, refuseInReplay } from "./logged-calls.js";

export interface Intent extends Action {
  key: string;
  step: Step;
  reviewRoles?: readonly string[];
  /** Why the tool cannot be called. It is logged as the outcome, so that a replay meets it too. */
  obstacle?: StepError;
  /** Told how the call ended, unless the log already had that. */
  onAnswer?(attempted: Attempted): void;
}

const lookupSchema = z.object({ made: z.boolean(), output: z.unknown().optional() });

/** Makes a call or an undo at most once, or again with the same key where that is safe, however often it is asked. */
export async function callOnce(run: Run, intent: Intent): Promise<CallOutcome> {
  const { key, step, tool, undo } = intent;
  const begunBefore = findLogged(run, "call.started", key) !== undefined;
  const recorded = findLogged(run, "call.finished", key);
  if (recorded) return recorded;
  refuseInReplay(run, `${undo ? "the undo" : "a call"} of ${tool.name}`);

  if (!begunBefore) logIntent(run, intent);
  // The intent is committed first, so a crash can never hide a write. The commit also proves that the lease is ours.
  if (tool.effect === "write") await run.commit();

  const began = Date.now();
  let lastEnding: Promise<Attempted> | undefined;
  let isLogged = false;
  const reportEnding = (): void => {
    if (tool.effect === "write") lastEnding?.then((ending) => reportLate(run, intent, ending));
  };
  try {
    const heard =
      uncalled(intent, begunBefore) ??
      (await callWithRetries(run, intent, begunBefore, (ending) => {
        lastEnding = ending;
      }));
    const attempted = heard.effect === "unknown" && !undo ? await lookUp(run, intent, heard) : heard;
    intent.onAnswer?.(attempted);
    const outcome = await outcomeOf(intent, attempted);
    const { attempts } = attempted;
    run.log({ type: "call.finished", key, step: step.name, attempts, ms: Date.now() - began, ...outcome });
    const isKnown = heard.effect !== "unknown";
    // An idempotent outcome can ride with the next commit: if it is lost, asking again gives it back.
    if (!isRepeatable(tool)) await (isKnown ? run.commitOutcome(reportEnding) : run.commit());
    isLogged = isKnown;
    return outcome;
  } finally {
    if (!isLogged) reportEnding();
  }
}

function logIntent(run: Run, { key, step, tool, undo, idempotencyKey, reviewRoles }: Intent): void {
  const { name, args, argTypes, checks } = step;
  const call = { key, step: name, tool: tool.name, effect: tool.effect, args, argTypes, idempotencyKey };
  run.log({ type: "call.started", ...call, reviewRoles, ...(undo ? { undo, checks: [] } : { checks }) });
}

function uncalled({ tool, undo, obstacle }: Intent, begunBefore: boolean): Attempted | undefined {
  if (obstacle && !begunBefore) return { attempts: 0, error: obstacle };
  if (!begunBefore || (isRepeatable(tool) && !obstacle)) return undefined;
  const message = `The process stopped during ${undo ? "the undo" : "the call"} of ${tool.name}, which cannot safely be repeated.`;
  return { attempts: 0, error: { code: "unknown_outcome", message }, effect: "unknown" };
}

/** Asks the tool's own system whether the write was made. A lookup that fails leaves the doubt for a person. */
async function lookUp(run: Run, { tool, step, idempotencyKey }: Intent, heard: Attempted): Promise<Attempted> {
  const { attempts, healthy, error } = heard;
  if (!tool.lookup || !error) return heard;
  try {
    const found = await runUserCode(run, { ...AFTER_CALL, ms: timeoutOf(tool) }, (deadline) =>
      tool.lookup?.(argsOf(step), toolContext(run, { idempotencyKey, attempt: "lookup", writes: false }, deadline)),
    );
    const { data } = lookupSchema.safeParse(found);
    if (!data) throw new Error("it gave neither { made: true, output } nor { made: false }");
    if (data.made) return { attempts, healthy, output: data.output, lookedUp: true };
    const code = error.code === "unknown_outcome" ? "tool_failed" : error.code;
    const message = `${error.message} A lookup found that it did not take effect.`;
    return { attempts, healthy, error: { code, message }, lookedUp: true };
  } catch (problem) {
    interruption(run);
    const message = `${error.message} Its lookup failed too (${brief(messageOf(problem))}).`;
    return { ...heard, error: { ...error, message } };
  }
}

async function outcomeOf({ tool, undo }: Intent, { output, error, effect, lookedUp }: Attempted): Promise<CallOutcome> {
  return error ? { error, effect, lookedUp } : undo ? {} : { ...(await usable(tool, output)), lookedUp };
}

/** A write whose output cannot be used has still happened. */
async function usable(tool: Tool, given: unknown): Promise<CallOutcome> {
  const { output: schema } = tool;
  try {
    const { json, types } = schema
      ? await runUserCode({}, AFTER_CALL, () => conforming(schema, given))
      : storable(given);
    return { output: json, outputTypes: types };
  } catch (problem) {
    const message = `The output of ${tool.name} cannot be used: ${brief(messageOf(problem))}.`;
    return { error: { code: "invalid_output", message }, effect: tool.effect === "write" ? "made" : undefined };
  }
}

/** An ending that leaves the doubt as it was tells nothing new. */
async function reportLate(run: Run, intent: Intent, ending: Attempted): Promise<void> {
  const { key, step, undo } = intent;
  if (ending.effect !== "unknown") run.reportLate({ key, step, undo, outcome: await outcomeOf(intent, ending) });
}

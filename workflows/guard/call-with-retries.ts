import { setTimeout as pause } from "node:timers/promises";
import { FourfoldError, messageOf } from "../../core/errors.js";
import type { Run } from "../../core/run.js";
import type { CallOutcome } from "../../core/step.js";
import type { RunModel } from "../../models/model.js";
import { brief } from "../brief.js";
import { runContext } from "../context.js";
import { isRepeatable, type Tool, type ToolContext } from "../tool.js";
import { interruption, Overdue, runUserCode } from "../user-code.js";

const DEFAULT_TIMEOUT_MS = 30_000;
const DEFAULT_RETRIES = 2;
const FIRST_PAUSE_MS = 50;
const LONGEST_PAUSE_MS = 5000;

// The request may have arrived though its answer did not, so these errors do not show that nothing was changed.
const UNANSWERED = /^(?:ECONNRESET|EPIPE|ETIMEDOUT|UND_ERR_(?:SOCKET|\w+_TIMEOUT)|AbortError|TimeoutError)$/;

/** A tool's `run` or `undo`, ready to be called. */
export interface Action {
  tool: Tool;
  undo: boolean;
  idempotencyKey: string;
  invoke(context: ToolContext): unknown;
}

export interface Attempted extends CallOutcome {
  attempts: number;
  /** False when the tool's service seems to be down. Absent when this call shows nothing either way. */
  healthy?: boolean;
}

/** Calls a tool within its time, and again after an error where that is safe. `output` is as the tool gave it. */
export async function callWithRetries(run: Run, action: Action, begunBefore: boolean): Promise<Attempted> {
  const { tool, undo, idempotencyKey } = action;
  const subject = undo ? `The undo of ${tool.name}` : tool.name;
  const retries = isRepeatable(tool) ? (tool.retries ?? DEFAULT_RETRIES) : 0;
  const ms = tool.timeoutMs ?? DEFAULT_TIMEOUT_MS;
  const onInterrupt = undo ? "ignore" : tool.effect === "write" ? "await" : "abandon";
  const stop = (): CallOutcome["error"] => {
    const reason = interruption(run);
    return undo ? undefined : reason;
  };
  let inDoubt = begunBefore;
  const effect = (): CallOutcome["effect"] => (inDoubt && tool.effect === "write" ? "unknown" : undefined);

  for (let attempts = 1; ; attempts++) {
    const before = stop();
    if (before) return { attempts: attempts - 1, error: before, effect: effect() };
    try {
      const output = await runUserCode(run, { ms, onInterrupt }, (signal) =>
        action.invoke({
          ...runContext(run, signal),
          ...run.shared(tool.effect === "write" ? idempotencyKey : undefined),
          idempotencyKey,
          generate: generator(run, `reply:${idempotencyKey}:${attempts}`, signal),
        }),
      );
      return { attempts, output, healthy: true };
    } catch (thrown) {
      const during = stop();
      inDoubt ||= during !== undefined || wentUnanswered(thrown);
      // Never retried: the first attempt may still be running.
      if (thrown instanceof Overdue) {
        const error = { code: "tool_timeout", message: `${subject} gave ${thrown.message}.` };
        return { attempts, error, effect: effect(), healthy: false };
      }
      if (during) return { attempts, error: during, effect: effect() };
      const final = isFinal(thrown);
      if (final || attempts > retries) {
        const code = effect() ? "unknown_outcome" : "tool_failed";
        const error = { code, message: `${subject} failed: ${brief(messageOf(thrown)).replace(/\.?$/, ".")}` };
        return { attempts, error, effect: effect(), healthy: final };
      }
    }
    await pause(Math.min(FIRST_PAUSE_MS * 4 ** (attempts - 1), LONGEST_PAUSE_MS) * (0.5 + Math.random()));
  }
}

function generator(
  { model }: Run & { model?: RunModel },
  key: string,
  attemptEnds: AbortSignal,
): ToolContext["generate"] {
  let calls = 0;
  return async (prompt) => {
    if (!model) {
      throw new FourfoldError("model_required", "It needs a model. Set FOURFOLD_MODEL, or `model` in the config.");
    }
    const signal = prompt.signal ? AbortSignal.any([attemptEnds, prompt.signal]) : attemptEnds;
    return model.object({ ...prompt, key: `${key}:${++calls}`, signal });
  };
}

/** An error marked `retryable: false` is an answer from a working service, such as "no such order". */
function isFinal(thrown: unknown): boolean {
  return thrown instanceof Error && "retryable" in thrown && thrown.retryable === false;
}

function wentUnanswered(thrown: unknown, depth = 0): boolean {
  if (!(thrown instanceof Error) || depth > 5) return false;
  const code = "code" in thrown && typeof thrown.code === "string" ? thrown.code : "";
  return UNANSWERED.test(code) || UNANSWERED.test(thrown.name) || wentUnanswered(thrown.cause, depth + 1);
}

import { setTimeout as pause } from "node:timers/promises";
import type { Deadline } from "../../core/deadline.js";
import { FourfoldError, messageOf } from "../../core/errors.js";
import type { Run } from "../../core/run.js";
import type { CallOutcome } from "../../core/step.js";
import { brief } from "../brief.js";
import { isRepeatable, type Tool, type ToolContext, timeoutOf } from "../tool.js";
import { toolContext } from "../tool-context.js";
import { interruption, Overdue, runUserCode } from "../user-code.js";
import { isRefusal, leavesDoubt } from "./doubt.js";
import { watchWire } from "./wire.js";

const DEFAULT_RETRIES = 2;
const FIRST_PAUSE_MS = 50;
const LONGEST_PAUSE_MS = 5000;

/** A tool's `run` or `undo`, ready to be called. */
export interface Action {
  tool: Tool;
  undo: boolean;
  idempotencyKey: string;
  invoke(context: ToolContext): unknown;
}

/** `output` is as the tool gave it. */
export interface Attempted extends CallOutcome {
  attempts: number;
  /** False when the tool's service seems to be down. Absent when this call shows nothing either way. */
  healthy?: boolean;
}

/**
 * Calls a tool within its time, and again after an error where that is safe. `onAttempt` is given each attempt's own
 * ending, which may come long after this has stopped waiting for it.
 */
export async function callWithRetries(
  run: Run,
  action: Action,
  begunBefore: boolean,
  onAttempt: (ending: Promise<Attempted>) => void,
): Promise<Attempted> {
  const { tool, undo, idempotencyKey } = action;
  const subject = undo ? `The undo of ${tool.name}` : tool.name;
  const writes = tool.effect === "write";
  const retries = isRepeatable(tool) ? (tool.retries ?? DEFAULT_RETRIES) : 0;
  const patience = { ms: timeoutOf(tool), onInterrupt: undo ? "ignore" : writes ? "await" : "abandon" } as const;
  const stop = (): CallOutcome["error"] => {
    const reason = interruption(run);
    return undo ? undefined : reason;
  };
  let inDoubt = begunBefore;
  const effect = (): CallOutcome["effect"] => (inDoubt && writes ? "unknown" : undefined);

  const attempt = async (attempts: number, deadline: Deadline): Promise<Attempted> => {
    const doubtedBefore = inDoubt;
    const wire = watchWire();
    let hasChangedState = false;
    const onChange = (): void => {
      hasChangedState = true;
    };
    const context = toolContext(run, { idempotencyKey, attempt: attempts, writes, onChange }, deadline);
    try {
      return { attempts, output: await wire.during(() => action.invoke(context)), healthy: true };
    } catch (thrown) {
      // Once it has been told to stop, a tool may throw for that reason alone.
      const wasStopped = deadline.signal.aborted && (thrown instanceof FourfoldError || !isRefusal(thrown));
      const isUnknown =
        writes && (doubtedBefore || wasStopped || leavesDoubt(thrown, hasChangedState || wire.isUnsettled()));
      const code = isUnknown ? "unknown_outcome" : "tool_failed";
      const error = { code, message: `${subject} failed: ${brief(messageOf(thrown)).replace(/\.?$/, ".")}` };
      return { attempts, error, effect: isUnknown ? "unknown" : undefined, healthy: isRefusal(thrown) };
    }
  };

  for (let attempts = 1; ; attempts++) {
    const before = stop();
    if (before) return { attempts: attempts - 1, error: before, effect: effect() };
    const ended = await runUserCode(run, patience, (deadline) => {
      const ending = attempt(attempts, deadline);
      onAttempt(ending);
      return ending;
    }).catch((abandoned: unknown) => (abandoned instanceof Overdue ? abandoned : undefined));

    if (ended && !(ended instanceof Overdue) && !ended.error) return ended;
    const during = stop();
    inDoubt ||= ended instanceof Overdue || !ended || during !== undefined || ended.effect === "unknown";
    // Never retried: the first attempt may still be running.
    if (ended instanceof Overdue) {
      const error = { code: "tool_timeout", message: `${subject} gave ${ended.message}.` };
      return { attempts, error, effect: effect(), healthy: false };
    }
    if (during || !ended) return { attempts, error: during, effect: effect() };
    if (ended.healthy || attempts > retries) return ended;
    await pause(Math.min(FIRST_PAUSE_MS * 4 ** (attempts - 1), LONGEST_PAUSE_MS) * (0.5 + Math.random()));
  }
}

import { describeError, hasCode } from "../core/errors.js";
import type { Run } from "../core/run.js";
import type { StepError } from "../core/step.js";

/** A cancelled or overspent run must stop and tidy up. After any other abort it is no longer ours to touch. */
export function isInterruption(reason: unknown): boolean {
  return hasCode(reason, "cancelled", "budget_exceeded");
}

/** Why the run must stop and tidy up, if it must. Throws when its lease is lost. */
export function interruption({ signal }: Run): StepError | undefined {
  if (!signal.aborted) return undefined;
  if (!isInterruption(signal.reason)) throw signal.reason;
  return describeError(signal.reason);
}

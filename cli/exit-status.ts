import type { ErrorCode } from "../core/errors.js";
import type { Status } from "../core/result.js";

export const EXIT = {
  /** Done, or the run completed. */
  completed: 0,
  /** The run failed, or the command met a fault. */
  failed: 1,
  /** The command, its input or the config is wrong. */
  usage: 2,
  /** The run has any other status: it abstained, waits, or was refused, rolled back or cancelled. */
  other: 3,
} as const;

const WRONG_USAGE: ErrorCode[] = [
  "invalid_input",
  "invalid_config",
  "invalid_definition",
  "idempotency_conflict",
  "model_unknown",
  "not_found",
  "too_large",
];

export function exitStatusOf(status: Status): number {
  return status === "completed" || status === "failed" ? EXIT[status] : EXIT.other;
}

export function exitStatusOfError(code: ErrorCode): number {
  return WRONG_USAGE.includes(code) ? EXIT.usage : EXIT.failed;
}

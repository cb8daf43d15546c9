import { forLog } from "../../core/concealed.js";
import { describeError } from "../../core/errors.js";
import type { Drive } from "../../runtime/observability/drives.js";

type Fields = Record<string, string | number | undefined>;

/** One line of JSON on stderr. */
export function log(level: "info" | "error", event: string, fields: Fields): void {
  console.error(JSON.stringify({ level, time: new Date(), event, ...fields }));
}

export function logFault(error: unknown, fields: Fields = {}): void {
  const { code, message } = describeError(error);
  log("error", "fault", { ...fields, code, message: forLog(message) });
}

/** For a process that is ours alone: Node would print these as text among the JSON. */
export function logWarnings(): void {
  process.removeAllListeners("warning").on("warning", (warning) => logFault(warning, { source: warning.name }));
}

export function logDrive({ runId, pattern, workflow, status, error, began, ended }: Drive): void {
  log(status === "failed" ? "error" : "info", "run", {
    runId,
    pattern,
    workflow,
    status,
    code: error,
    ms: ended - began,
  });
}

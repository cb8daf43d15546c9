import { describeError } from "../../core/errors.js";
import type { Drive } from "../../runtime/observability/drives.js";

type Fields = Record<string, string | number | undefined>;

/** Parsers, Postgres and models put what they were given between quotation marks. */
const QUOTED = /["“].*["”]/s;
const MAX_MESSAGE_LENGTH = 500;

/** One line of JSON on stderr. */
export function log(level: "info" | "error", event: string, fields: Fields): void {
  console.error(JSON.stringify({ level, time: new Date(), event, ...fields }));
}

export function logFault(error: unknown, fields: Fields = {}): void {
  const { code, message } = describeError(error);
  log("error", "fault", { ...fields, code, message: message.replace(QUOTED, '"…"').slice(0, MAX_MESSAGE_LENGTH) });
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

import type { Usage } from "../../core/result.js";
import { counted, duration } from "../ui/format.js";

export function usageText({ ms, calls, inputTokens, outputTokens }: Usage): string {
  const model = calls
    ? [counted(calls, "model call"), counted(inputTokens + outputTokens, "token")]
    : ["no model call"];
  return [duration(ms), ...model].join(" · ");
}

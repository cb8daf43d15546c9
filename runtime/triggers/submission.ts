import { FourfoldError, hasCode, messageOf } from "../../core/errors.js";
import type { Settings } from "../options.js";
import { requireShallow } from "../state/value-text.js";
import type { Writer } from "../state/writer.js";
import { askSubmission, executeSubmission, type Submission } from "../submission.js";
import { newLineage } from "./lineage.js";
import { principalOf, type Trigger, type TriggerEvent } from "./trigger.js";

/** Triggered runs that follow one from another. The write or message that would start the next fails. @limit Workers */
const MAX_DEPTH = 8;

/** The runs that an event starts: one for each trigger whose condition does not turn it down. */
export function submissionsOf(
  settings: Settings,
  triggers: readonly Trigger[],
  event: TriggerEvent,
  writer?: Writer,
): Submission[] {
  const { depth, ...inherited } = writer?.lineage() ?? newLineage();
  const from = writer && { principalId: writer.principalId, runId: writer.call?.runId };
  requireShallow(event.data);
  return triggers.flatMap((trigger) => {
    const { name } = trigger;
    const submission = evaluated(settings, trigger, structuredClone(event));
    if (!submission) return [];
    if (depth >= MAX_DEPTH) {
      throw new FourfoldError(
        "invalid_definition",
        `Trigger "${name}" would follow ${MAX_DEPTH} triggered runs in a row. Give it a condition that ends the loop.`,
      );
    }
    return { task: { ...submission.task, trigger: { name, depth: depth + 1, from, ...inherited } } };
  });
}

function evaluated(settings: Settings, trigger: Trigger, event: TriggerEvent): Submission | undefined {
  const { name, workflow, request = "", pattern } = trigger;
  const principal = principalOf(trigger);
  try {
    if (trigger.when && !immediate(trigger.when(event))) return undefined;
    if (workflow !== undefined) {
      return executeSubmission(settings, workflow, trigger.input ? immediate(trigger.input(event)) : event.data, {
        principal,
      });
    }
    return askSubmission(settings, typeof request === "string" ? request : immediate(request(event)), {
      principal,
      pattern,
    });
  } catch (error) {
    const code = hasCode(error, "too_large") ? error.code : "invalid_input";
    throw new FourfoldError(code, `Trigger "${name}" cannot use this event: ${messageOf(error).replace(/\s+/g, " ")}`);
  }
}

/** A promise would pass every condition. */
function immediate<T>(value: T): T {
  if (!(value instanceof Promise)) return value;
  value.catch(() => {});
  throw new Error("one of its functions gave a promise. Look things up in the workflow.");
}

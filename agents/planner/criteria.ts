import { canonicalJson } from "../../core/json.js";
import type { Step } from "../../core/step.js";
import { mentions } from "../../language/mentions.js";
import { brief } from "../../workflows/brief.js";
import { isInEffect } from "../../workflows/rollback.js";
import { referencesIn, valueAt } from "./references.js";
import type { Criterion, Expectation } from "./replies.js";

/** Only values count, so `{ "refunded": false }` does not show "refunded". */
export function meets(output: unknown, { field = "", shows, lacks }: Expectation): boolean {
  const part = valueAt(output, field);
  if (part === undefined && (field || shows || lacks)) return false;
  const has = (value: string): boolean => valuesIn(part).some((text) => mentions(text, value));
  return (!shows || has(shows)) && !(lacks && has(lacks));
}

/** Judged by the latest such call. What a read showed counts only if nothing has been written since. */
export function isMet(criterion: Criterion, steps: readonly Step[]): boolean {
  const index = steps.findLastIndex(
    (step) => step.status === "completed" && isAbout(criterion, { ...step, args: step.editedFrom ?? step.args }),
  );
  const step = steps[index];
  if (!step) return false;
  // A reviewer's word stands over what the model expected, or the next round would make the original call as well.
  if (step.editedFrom !== undefined) return true;
  const observes = step.effect === "read" && Boolean(criterion.shows || criterion.lacks);
  return !(observes && steps.slice(index).some(isInEffect)) && meets(step.output, criterion);
}

/** Whether a call is one that the criterion speaks of, or could be once its references are filled in. */
export function isAbout(
  { tool, args = {} }: Criterion,
  call: { tool: string; args?: unknown; workflow?: string },
): boolean {
  if (call.workflow === tool) return true;
  const fits = ([name, value]: [string, unknown]): boolean => {
    const given = valueAt(call.args, [name]);
    return canonicalJson(given) === canonicalJson(value) || (!("status" in call) && referencesIn(given).length > 0);
  };
  return call.tool === tool && Object.entries(args).every(fits);
}

/** Worded by code, so that it says what was checked and no more. */
export function describeCriterion({ tool, args = {}, ...expectation }: Criterion): string {
  const call = Object.keys(args).length > 0 ? `${tool} ${JSON.stringify(args)}` : tool;
  const expected = describeExpectation(expectation);
  return brief(`${call} succeeds${expected && ` and ${expected}`}`);
}

export function describeExpectation({ field, shows, lacks }: Expectation): string {
  const parts = [shows && `shows "${shows}"`, lacks && `does not show "${lacks}"`].filter(Boolean).join(" and ");
  if (!field) return parts && `its output ${parts}`;
  return `its output's ${field} ${parts || "is there"}`;
}

export function valuesIn(value: unknown): string[] {
  return typeof value === "object" && value !== null ? Object.values(value).flatMap(valuesIn) : [String(value)];
}

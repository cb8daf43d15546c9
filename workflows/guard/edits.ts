import type { Edit } from "../../core/edit.js";
import { canonicalJson, isRecord } from "../../core/json.js";
import type { ReviewRequest, Verdict } from "../../core/review.js";
import type { Run } from "../../core/run.js";
import type { Step } from "../../core/step.js";
import { converts } from "../conversions.js";
import { declaredOnly } from "../input-fields.js";
import { conforming, storable } from "../storable.js";
import { BEFORE_CALL, runUserCode } from "../user-code.js";
import { type Call, type Progress, stepContext } from "./call.js";
import { type ParsedArgs, parseArgs } from "./parse-args.js";

/** An edit goes by its call's place, so it outlasts a yes, after which the step is taken again under another key. */
export function editOf(
  { place, key, tool }: Pick<Call, "place" | "key" | "tool">,
  { verdicts }: Pick<Progress, "verdicts">,
): (Verdict & { edit: Edit }) | undefined {
  return Object.values(verdicts).find(
    (verdict): verdict is Verdict & { edit: Edit } =>
      verdict.edit?.place === (place ?? key) && verdict.edit.tool === tool.name,
  );
}

export function proposedArgs(run: Run, call: Call): Promise<ParsedArgs> {
  return runUserCode(run, BEFORE_CALL, (deadline) => parseArgs(call, stepContext(run, call, deadline)));
}

/** What a review needs for its call to be edited. There is none unless the arguments can be shown as the schema takes them. */
export async function editingOf(run: Run, call: Call, step: Step): Promise<Pick<ReviewRequest, "editable" | "site">> {
  const fields = call.review?.editable;
  if (fields?.length === 0) return {};
  const args = converts(call.tool.input) ? await unconverted(run, call, step).catch(() => {}) : step.args;
  if (!isRecord(args)) return {};
  return {
    editable: { args, fields: fields && [...fields] },
    site: { place: call.place ?? call.key, workflow: call.within, inner: call.inner },
  };
}

async function unconverted(run: Run, call: Call, step: Step): Promise<unknown> {
  const schema = call.tool.input;
  const now = await proposedArgs(run, call);
  const given = declaredOnly(schema, storable(now.given).json);
  if (!isRecord(given)) return undefined;
  // A fresh id or the time differs at each call of `args`, and the one that is shown stands.
  const [shown, parsed] = [Object(step.args), Object(now.json)];
  const args = Object.fromEntries(
    Object.entries(given).map(([name, value]) => [name, isSame(parsed[name], shown[name]) ? value : shown[name]]),
  );
  return isSame((await conforming(schema, args)).json, step.args) ? args : undefined;
}

export function isSame(one: unknown, other: unknown): boolean {
  return one === undefined || other === undefined ? one === other : canonicalJson(one) === canonicalJson(other);
}

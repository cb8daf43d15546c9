import type { Step } from "../../core/step.js";
import { kindOf } from "../../workflows/step-kinds.js";
import type { Placed } from "./enter.js";

/** The record of a step that made no call. Its `tool` names its kind, unless it has a tool. */
export function bareStep({ step, site }: Placed, key: string, fields: Pick<Step, "status"> & Partial<Step>): Step {
  const effect = "tool" in step ? step.tool.effect : "read";
  return { key, name: site.name, tool: kindOf(step), effect, checks: [], ...fields };
}

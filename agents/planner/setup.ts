import { isAllowed, type Principal } from "../../core/principal.js";
import type { Guard } from "../../workflows/guard/guard.js";
import type { Tool } from "../../workflows/tool.js";
import type { PlannerOptions } from "./options.js";

/** A plan that succeeded for a like request. */
export interface PastPlan {
  request: string;
  steps: { tool: string; args: unknown }[];
}

export interface PlannerSetup {
  tools: readonly Tool[];
  guard: Guard;
  options?: PlannerOptions;
  recall?: (request: string, principal: Principal) => Promise<PastPlan[]>;
}

/** The setup as one run sees it. */
export interface Setting extends PlannerOptions, Pick<PlannerSetup, "guard" | "recall"> {
  width: number;
  depth: number;
  rounds: number;
  /** Only those that the principal may use. To the model and to every check, the rest do not exist. */
  tools: ReadonlyMap<string, Tool>;
}

export function settingFor(principal: Principal, { tools, guard, recall, options = {} }: PlannerSetup): Setting {
  const { width = 3, depth = 20, rounds = 5 } = options;
  const usable = tools.filter(({ roles }) => isAllowed(principal, roles));
  return { ...options, width, depth, rounds, guard, recall, tools: new Map(usable.map((tool) => [tool.name, tool])) };
}

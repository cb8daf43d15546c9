import { isAllowed, type Principal } from "../../core/principal.js";
import type { Run } from "../../core/run.js";
import type { Corpus } from "../../evidence/corpus/corpus.js";
import type { Guard } from "../../workflows/guard/guard.js";
import type { Tool } from "../../workflows/tool.js";
import { mayRun, type Workflow } from "../../workflows/workflow.js";
import type { PlannerOptions } from "./options.js";
import { searchTool } from "./search-tool.js";

/** A plan that succeeded for a like request. */
export interface PastPlan {
  request: string;
  steps: { tool: string; args: unknown }[];
}

export interface PlannerSetup {
  tools: readonly Tool[];
  workflows?: readonly Workflow[];
  corpus?: Corpus;
  guard: Guard;
  options?: PlannerOptions;
  recall?: (request: string, principal: Principal) => Promise<PastPlan[]>;
}

/** What a plan can name. A workflow is planned with as a tool is, and then carried out by its own steps. */
export type Callable = Tool & { workflow?: Workflow; searches?: true };

/** The setup as one run sees it. */
export interface Setting extends PlannerOptions, Pick<PlannerSetup, "guard" | "recall" | "corpus"> {
  width: number;
  depth: number;
  rounds: number;
  /** Only those that the principal may use. To the model and to every check, the rest do not exist. */
  tools: ReadonlyMap<string, Callable>;
}

export function settingFor(run: Run, setup: PlannerSetup): Setting {
  const { guard, recall, corpus, options = {}, workflows = [] } = setup;
  const { width = 3, depth = 20, rounds = 10 } = options;
  const own = setup.tools.filter(({ roles }) => isAllowed(run.principal, roles));
  const tools = new Map<string, Callable>(own.map((tool) => [tool.name, tool]));
  const more = [
    ...workflows.filter((workflow) => mayRun(run.principal, workflow)).map(asCallable),
    ...(corpus ? [{ ...searchTool(corpus, run), searches: true as const }] : []),
  ];
  for (const each of own.length > 0 ? more : []) {
    let { name } = each;
    while (tools.has(name)) name += "_2";
    tools.set(name, { ...each, name });
  }
  return { ...options, width, depth, rounds, guard, recall, corpus, tools };
}

/** A plan is the model's choice and not the requester's order, so a workflow that writes always asks for a yes. */
function asCallable(workflow: Workflow): Callable {
  const { name, description, input, writes, steps } = workflow;
  const isUndoable = writes && steps.every(({ tool }) => tool.effect === "read" || tool.undo);
  const byItsSteps = (): never => {
    throw new Error("A workflow is called by its steps.");
  };
  return {
    ...{ name, description, input, workflow, confirm: writes, run: byItsSteps },
    effect: writes ? "write" : "read",
    undo: isUndoable ? byItsSteps : undefined,
  };
}

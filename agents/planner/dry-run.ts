import { describeIssues } from "../../core/errors.js";
import type { OutcomeCode } from "../../core/outcome-code.js";
import type { Step } from "../../core/step.js";
import { brief } from "../../workflows/brief.js";
import { plannedStep } from "../../workflows/guard/call.js";
import { argsOf, conforming } from "../../workflows/storable.js";
import type { Tool } from "../../workflows/tool.js";
import type { PatternRun } from "../graph.js";
import { referencesIn, referent, resolve, valueAt } from "./references.js";
import type { Candidate } from "./replies.js";
import type { Setting } from "./setup.js";
import type { Flaw } from "./state.js";
import { askGoal, consult, simulate } from "./world.js";

const MAX_STATE = 8000;

export interface Trial {
  flaw?: Flaw;
  /** The whole plan was simulated, and the goal check held at its end. */
  proven?: boolean;
}

/** Tries a plan without touching the world: against its tools' schemas, then in simulation for as far as that goes. */
export async function dryRun(
  run: PatternRun,
  { tools }: Setting,
  plan: Candidate,
  done: readonly Step[],
  world: { state: unknown } | undefined,
): Promise<Trial> {
  const calls = plan.steps.flatMap(({ tool: name, args }) => {
    const tool = tools.get(name);
    return tool ? [{ tool, args }] : [];
  });
  for (const [at, { tool, args }] of calls.entries()) {
    const fit = await consult(run, () => requireFit(tool, args));
    if ("problem" in fit) return flawed("invalid_arguments", `The arguments of ${tool.name} do not fit`, fit, at);
  }
  if (!world || !calls.some(({ tool }) => tool.simulate)) return {};

  let { state } = world;
  const steps: Step[] = [];
  for (const [at, { tool, args }] of calls.entries()) {
    const key = `step:${done.length + at + 1}`;
    const step: Step = { ...plannedStep({ key, name: tool.name, tool, args: () => args }), status: "completed", args };
    const outputs = steps.map(({ output }) => output);
    steps.push(step);
    if (!tool.simulate || referencesIn(args).some((reference) => referent(reference, outputs) === undefined)) {
      // A read leaves the state as it was. After a write that cannot be simulated, nothing is known.
      if (tool.effect === "write") return {};
      continue;
    }
    const next = await consult(run, async () => {
      ({ json: step.args, types: step.argTypes } = await conforming(tool.input, resolve(args, outputs)));
      return simulate(tool, argsOf(step), state);
    });
    if ("problem" in next) {
      const { flaw } = flawed("precondition_failed", `In the dry run, ${tool.name} failed`, next, at);
      return { flaw: { ...flaw, lastGood: at > 0 ? brief(JSON.stringify(state) ?? "", MAX_STATE) : undefined } };
    }
    ({ state, output: step.output } = next.value);
  }

  // A plan that writes is held to the goal even if it calls itself unfinished, or that word would switch the check off.
  if (!run.goal || !(plan.finishes || steps.some(({ effect }) => effect === "write"))) return {};
  const holds = await askGoal(run, run.goal, { steps: [...done, ...steps], simulated: true, state });
  if ("problem" in holds) return flawed("goal_check_failed", "In the dry run, the goal check failed", holds);
  if (holds.value) return { proven: true };
  return { flaw: { code: "goal_not_met", message: "In the dry run, the plan ends without reaching the goal." } };
}

/** What a reference stands for is not known yet, so the guarded call judges those parts when it is. */
async function requireFit({ input }: Tool, args: unknown): Promise<void> {
  const isOpen = (path: PropertyKey[]): boolean => referencesIn(valueAt(args, path)).length > 0;
  const result = await input.safeParseAsync(args).catch((error: unknown) => {
    if (!isOpen([])) throw error;
  });
  if (result?.error?.issues.some(({ code, path }) => code === "unrecognized_keys" || !isOpen(path))) {
    throw new Error(brief(describeIssues(result.error)));
  }
}

function flawed(code: OutcomeCode, what: string, { problem }: { problem: string }, at?: number): { flaw: Flaw } {
  return { flaw: { code, message: `${what}: ${problem}.`, at } };
}

import type { Proposal } from "../../agents/planner/replies.js";
import { FourfoldError } from "../../core/errors.js";
import type { Result } from "../../core/result.js";
import type { GoalCheck } from "../../core/task.js";
import { scriptedModel } from "../../models/scripted.js";
import { readRows } from "../data-sets.js";
import type { Suite, SuiteContext } from "../suite.js";
import { blocksTools, carryOut, factsSchema } from "./plans/blocks-tools.js";
import { type Atom, BlocksWorld, holds } from "./plans/blocks-world.js";

interface Problem {
  id: string;
  init: Atom[];
  goal: Atom[];
}

interface RecordedPlan {
  id: string;
  model: string;
  plan: Atom[];
}

interface Case extends Problem {
  candidates: RecordedPlan[];
}

/** What became of one problem. All but `result` is read from the world, not from what the planner says. */
interface Played {
  id: string;
  result: Result;
  reached: boolean;
  touched: boolean;
  rejected: boolean;
  changed: boolean;
}

/** It solves nearly every problem alone, which would leave nothing to filter. */
const LEFT_OUT = /^o1-preview/;

/**
 * Feeds recorded plans to the real planner as its candidates, with dry runs and without. This measures filtering and
 * rollback, not planning skill: no model plans anything here.
 */
export const suite: Suite = async (context) => {
  const cases = await readCases(context.data);
  const dry = await play(context, cases, true);
  const blind = await play(context, cases, false);

  const share = (count: number): number => count / cases.length;
  const isSolved = ({ result, reached }: Played): boolean => result.status === "completed" && reached;
  const isInvalid = ({ touched, rejected, reached }: Played): boolean => rejected || (touched && !reached);
  const failed = blind.filter((each) => !isSolved(each));
  const valid = cases.map((problem) => problem.candidates.filter(({ plan }) => works(problem, plan)));
  const anySolved = share(valid.filter((plans) => plans.length > 0).length);
  const byModel = tally(valid.flat().map(({ model }) => model));
  return {
    cases: cases.length,
    metrics: {
      solved: share(dry.filter(isSolved).length),
      invalidExecuted: dry.filter(isInvalid).length,
      notRestored: failed.filter(({ changed }) => changed).length,
    },
    baselines: {
      // Dry runs try every model's plan, so this is the bar: the planner can reach it, and cannot pass it.
      solved: anySolved,
      bestModelSolved: share(Math.max(0, ...Object.values(byModel))),
      anyModelSolved: anySolved,
      withoutDryRunsSolved: share(blind.filter(isSolved).length),
      withoutDryRunsInvalidExecuted: blind.filter(isInvalid).length,
    },
    details: {
      measures: "Filtering and rollback of recorded plans, not planning skill.",
      failedAfterMoving: failed.filter(({ touched }) => touched).length,
      withDryRuns: tally(dry.map(({ result }) => result.status)),
      withoutDryRuns: tally(blind.map(({ result }) => result.status)),
      unsolved: dry.filter((each) => !isSolved(each)).map(({ id }) => id),
    },
  };
};

/** Only the problems and the moves are read. Gold plans and verdicts stay in the files. */
async function readCases(root: string): Promise<Case[]> {
  const problems = await readRows<Problem>(root, "blocksworld/instances.jsonl");
  if (problems.length === 0) throw new FourfoldError("invalid_input", `${root}/blocksworld holds no problem.`);
  const recorded = (await readRows<RecordedPlan>(root, "blocksworld/plans.jsonl"))
    .filter(({ model }) => !LEFT_OUT.test(model))
    .map(({ id, model, plan }) => ({ id, model, plan: plan ?? [] }));
  return problems.map(({ id, init, goal }) => ({
    id,
    init,
    goal,
    candidates: recorded.filter((row) => row.id === id),
  }));
}

async function play({ open, progress }: SuiteContext, cases: Case[], dryRuns: boolean): Promise<Played[]> {
  let world = new BlocksWorld([]);
  let unsent: RecordedPlan[] = [];
  const app = await open({
    // The plans were made for the initial state, so they are offered once. Asked to replan, the script has nothing.
    model: scriptedModel(() => proposalOf(unsent.splice(0))),
    tools: blocksTools(() => world, { dryRuns }),
    planner: { width: 20, depth: 200, state: () => world.facts() },
  });
  try {
    const played: Played[] = [];
    for (const { id, init, goal, candidates } of cases) {
      world = new BlocksWorld(init);
      unsent = [...candidates];
      const before = world.facts().join();
      const check: GoalCheck = ({ state }) => holds(goal, factsSchema.parse(state));
      const request = `Arrange the blocks so that: ${goal.map((atom) => atom.join(" ")).join(", ")}.`;
      const result = await app.ask(request, { pattern: "planner", goal: check });
      const facts = world.facts();
      played.push({
        ...{ id, result, reached: holds(goal, facts) },
        ...{ touched: world.moves > 0, rejected: world.rejected > 0, changed: facts.join() !== before },
      });
      progress(dryRuns ? "with dry runs" : "without dry runs", played.length, cases.length);
    }
    return played;
  } finally {
    await app.close();
  }
}

function proposalOf(recorded: RecordedPlan[]): Pick<Proposal, "plans"> {
  const steps = (plan: Atom[]): Proposal["plans"][number]["steps"] =>
    plan.map(([tool = "", ...blocks]) => ({ tool, args: { blocks } }));
  return { plans: recorded.map(({ plan }) => ({ steps: steps(plan), finishes: true, confidence: 0.5 })) };
}

/** For the baselines: whether a plan reaches the goal when it is simply carried out. */
function works({ init, goal }: Problem, plan: Atom[]): boolean {
  const world = new BlocksWorld(init);
  try {
    for (const move of plan) carryOut(world, move);
    return holds(goal, world.facts());
  } catch {
    return false;
  }
}

function tally(names: string[]): Record<string, number> {
  const counts: Record<string, number> = {};
  for (const name of names) counts[name] = (counts[name] ?? 0) + 1;
  return counts;
}

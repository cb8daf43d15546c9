import type { z } from "zod";
import { stopFor } from "../../workflows/rollback.js";
import { storable } from "../../workflows/storable.js";
import { type PatternRun, requireModel } from "../graph.js";
import { checkedWords, giveUp, withoutPlan } from "./endings.js";
import { preview } from "./preview.js";
import { plansPrompt, plansSystem } from "./prompts.js";
import { type Proposal, proposalSchema } from "./replies.js";
import { best, search, withGoodSteps } from "./search.js";
import type { PastPlan, Setting } from "./setup.js";
import { callId, chosenBranch, type Mandate, type PlannerState, type Update } from "./state.js";
import { planOf } from "./tree.js";
import { LOOP, pathOf, writesUnasked } from "./vet.js";
import { consult, hasGoal, presentState } from "./world.js";

const MAX_HINTS = 3;
const ENDINGS = ["question", "reply", "obstacle"] as const;

/** One round, and one model call: it criticises what has happened so far and proposes plans, of which code picks one. */
export async function propose(before: PlannerState, run: PatternRun, setting: Setting): Promise<Update> {
  const model = requireModel(run);
  if (setting.tools.size === 0) {
    const message =
      "The planner has no tool that you may use. Add tools to the config, or ask for a role that has some.";
    return giveUp(before, { code: "no_tools", message });
  }
  if (before.round >= setting.rounds) {
    const message = `The planner has used the ${setting.rounds} round(s) that planner.rounds allows.`;
    return giveUp(before, { code: "rounds_exceeded", message });
  }

  const round = before.round + 1;
  const state = { ...before, round };
  const seen = await run.observe(`state:${round}`, () =>
    consult(run, (signal) => presentState(run, setting, state.steps, signal)),
  );
  if ("problem" in seen) {
    return {
      stop: stopFor({ code: "state_unavailable", message: `planner.state failed: ${seen.problem}.` }, "failed"),
    };
  }
  const world = seen.value;
  const hints = state.mandate ? [] : await pastPlans(run, setting, round);
  const prompt = plansPrompt(state, run, setting, { hints, world: setting.state && world?.state });
  const proposal = await model.object({
    key: `plans:${round}`,
    system: plansSystem(await offered(run, setting), run.instructions),
    prompt,
    schema: proposalSchemaFor(setting),
  });
  const plans = proposal.plans.slice(0, setting.width).map((plan) => withGoodSteps(plan, state));
  const kind = plans.length > 0 ? "reply" : (ENDINGS.find((each) => proposal[each]?.trim()) ?? "obstacle");
  const { words, unsourced } = checkedWords(proposal[kind], proposal.calculations, state, run, setting, world);
  if (unsourced && !before.objection && round < setting.rounds) {
    const objection = `Your last reply was not used: ${unsourced} is in none of its sources, and no calculation of yours gives it.`;
    return { round, objection, next: "propose" };
  }
  const isOnlyWords = plans.length === 0 || (words !== undefined && plans.every(({ steps }) => steps.length === 0));
  if (isOnlyWords) return { round, objection: null, ...withoutPlan(state, run, kind, words) };

  const mandate = state.mandate ?? mandateOf({ ...proposal, plans }, run, setting, round);
  const branches = [...state.branches, ...(await search(state, run, setting, { plans, mandate, world }))];
  const chosen = best(branches, (branch) => branch.round === round);
  const grown = { ...state, branches, chosen: chosen ?? state.chosen };
  run.log({ type: "plan.searched", round, plan: planOf(grown), critique: proposal.critique });
  if (chosen === undefined) return { round, branches, ...afterPruning(grown) };

  const { actions } = chosenBranch(grown);
  if (run.task.planOnly) return { round, branches, chosen, outcome: preview(grown, setting) };
  const fixed = state.mandate ?? { ...mandate, calls: actions.map(callId) };
  return {
    round,
    branches,
    chosen,
    mandate: fixed,
    setback: null,
    objection: null,
    lead: words ?? null,
    next: actions.length > 0 ? "act" : "check",
  };
}

/** Where every write is confirmed there is no mandate to give, and a field that is not asked for costs no tokens. */
function proposalSchemaFor({ tools }: Setting): z.ZodType<Proposal> {
  const writes = [...tools.values()].filter(({ effect }) => effect === "write");
  if (writes.length === 0 || writes.some(writesUnasked)) return proposalSchema;
  return proposalSchema
    .omit({ writes: true, criteria: true })
    .transform((rest) => ({ ...rest, writes: [], criteria: [] }));
}

/** The search is offered only to a principal who has documents. */
async function offered(run: PatternRun, setting: Setting): Promise<Setting> {
  const { corpus, tools } = setting;
  const known = run.events("observed").find(({ key }) => key === "documents")?.value;
  const look = async (): Promise<boolean> =>
    Boolean((await corpus?.list({ principal: run.principal, limit: 1 }))?.length);
  const hasDocuments = known ?? (corpus && (await run.observe("documents", look)));
  return { ...setting, tools: new Map([...tools].filter(([, tool]) => hasDocuments || !tool.searches)) };
}

function mandateOf({ writes, criteria, plans }: Proposal, run: PatternRun, { tools }: Setting, round: number): Mandate {
  const named = new Set([...writes, ...plans.flatMap(({ steps }) => steps.map(({ tool }) => tool))]);
  const allowed = [...named].filter((name) => tools.get(name)?.effect === "write");
  return { round, writes: allowed, calls: [], criteria: hasGoal(run) ? [] : criteria };
}

/** Hints are a help and no more, so a run goes on without them. One that names a hidden tool would reveal it. */
async function pastPlans(run: PatternRun, { recall, tools }: Setting, round: number): Promise<PastPlan[]> {
  const found = await run.observe(`hints:${round}`, () =>
    consult(run, async () => {
      const past = (await recall?.(run.task.request, run.principal)) ?? [];
      const hints = past.filter(({ steps }) => steps.every(({ tool }) => tools.has(tool))).slice(0, MAX_HINTS);
      return storable(hints).json as PastPlan[];
    }),
  );
  return "value" in found ? found.value : [];
}

/** Every plan of the round was pruned. The model is told why and asked again, unless it has begun to repeat itself. */
function afterPruning(state: PlannerState): Update {
  const fresh = state.branches.filter(({ round }) => round === state.round);
  const pruned = state.branches.filter(({ round, flaw }) => round < state.round && flaw);
  const known = new Set(pruned.map(({ actions }) => pathOf(actions)));
  const news = fresh.find(({ actions, flaw }) => flaw?.code !== LOOP && !known.has(pathOf(actions)));
  if (news?.flaw) return { setback: { code: news.flaw.code, message: news.flaw.message }, next: "propose" };
  return giveUp(state, { code: LOOP, message: "The model proposed only what had already been tried." });
}

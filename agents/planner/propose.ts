import type { StepError } from "../../core/step.js";
import { brief } from "../../workflows/brief.js";
import { isInEffect, stopFor } from "../../workflows/rollback.js";
import { storable } from "../../workflows/storable.js";
import { type PatternRun, requireModel } from "../graph.js";
import { preview } from "./preview.js";
import { plansPrompt, plansSystem } from "./prompts.js";
import { type Proposal, proposalSchema } from "./replies.js";
import { best, search } from "./search.js";
import type { PastPlan, Setting } from "./setup.js";
import { callId, chosenBranch, type Mandate, type PlannerState, type Update } from "./state.js";
import { planOf } from "./tree.js";
import { LOOP, pathOf } from "./vet.js";
import { consult, hasGoal, presentState } from "./world.js";

const MAX_HINTS = 3;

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
  const prompt = plansPrompt(state, run, { hints, world: setting.state && world?.state });
  const proposal = await model.object({
    key: `plans:${round}`,
    system: plansSystem(setting),
    prompt,
    schema: proposalSchema,
  });
  const plans = proposal.plans.slice(0, setting.width);
  if (plans.length === 0) return withoutPlan(state, proposal);

  const mandate = state.mandate ?? mandateOf({ ...proposal, plans }, run, setting, round);
  const branches = [...state.branches, ...(await search(state, run, setting, { plans, mandate, world }))];
  const chosen = best(branches, (branch) => branch.round === round);
  const grown = { ...state, branches, chosen: chosen ?? state.chosen };
  run.log({ type: "plan.searched", round, plan: planOf(grown), critique: proposal.critique });
  if (chosen === undefined) return { round, branches, ...afterPruning(grown) };

  const { actions } = chosenBranch(grown);
  if (run.task.planOnly) return { round, branches, chosen, outcome: preview(grown, setting) };
  const fixed = state.mandate ?? { ...mandate, calls: actions.map(callId) };
  return { round, branches, chosen, mandate: fixed, setback: null, next: actions.length > 0 ? "act" : "check" };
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

function withoutPlan(state: PlannerState, { question, obstacle }: Proposal): Update {
  if (question && !state.steps.some(isInEffect)) {
    const answer = brief(question, 1000);
    return { outcome: { status: "needs_input", answer, gaps: [answer], steps: state.steps } };
  }
  const why = brief(obstacle ?? question ?? "").replace(/\.$/, "");
  return giveUp(state, { code: "no_plan", message: `The model found no way to the goal${why && `: ${why}`}.` });
}

/** The outcome is named for what went wrong, where something did, rather than for the limit that ended the search. */
function giveUp({ setback, steps }: PlannerState, reason: StepError): Update {
  const error = setback ? { code: setback.code, message: `${setback.message} ${reason.message}` } : reason;
  return { stop: stopFor(error, steps.every(({ status }) => status === "refused") ? "refused" : "failed") };
}

import type { Action, Candidate, Proposal, Report } from "../agents/planner/replies.js";
import type { Model, ModelRequest } from "../models/model.js";
import { scriptedModel } from "../models/scripted.js";

export type Round = Partial<Proposal> | Error;
/** On its second reading, the model upholds every claim that has none of the `denied` words. */
export type Wording = (Report & { denied?: string[] }) | Error;

/** A model that gives each round's proposal in turn, and then no plans. An Error is thrown. */
export function scriptedPlanner(
  rounds: Round[],
  report: Wording = { claims: [] },
): Model & { requests: ModelRequest[] } {
  const requests: ModelRequest[] = [];
  const model = scriptedModel((request) => {
    const round = requests.filter(({ output }) => output?.name === "plans").length;
    requests.push(request);
    if (request.output?.name === "entailment") return verdicts(request, report);
    const reply = request.output?.name === "report" ? report : (rounds[round] ?? {});
    if (reply instanceof Error) throw reply;
    return "claims" in reply ? reply : { plans: [], ...reply };
  });
  return { ...model, requests };
}

export function call(tool: string, args: unknown = {}, expect?: Action["expect"]): Action {
  return { tool, args, expect };
}

/** A plan that is meant to reach the goal. */
export function plan(...steps: Action[]): Candidate {
  return { steps, finishes: true, confidence: 0.8 };
}

/** A plan after which the model wants to be asked again. */
export function look(...steps: Action[]): Candidate {
  return { ...plan(...steps), finishes: false };
}

function verdicts({ messages }: ModelRequest, report: Wording): unknown {
  const denied = report instanceof Error ? [] : (report.denied ?? []);
  const claims = [...String(messages[0]?.content).matchAll(/<claim (\d+) #\w+>\n(.*)/g)];
  return {
    verdicts: claims.map(([, number, text]) => ({
      claim: Number(number),
      reason: "As scripted.",
      verdict: denied.some((word) => text?.includes(word)) ? "unsupported" : "supported",
    })),
  };
}

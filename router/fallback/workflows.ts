import { CONFIDENT_MATCH } from "../../core/route.js";
import { type Clause, gist, isCommand } from "../../language/requests/clauses.js";
import { meaning, nameTokens, root } from "../../language/requests/tokens.js";
import { TELLING_VERBS } from "../../language/requests/word-classes.js";
import type { Workflow } from "../../workflows/workflow.js";
import { isAccountedFor } from "./accounted.js";
import { type Action, actionOf, commandFit, isForeign, reportFit, UNCERTAIN } from "./actions.js";
import { trainLikeness } from "./likeness.js";

export interface WorkflowMatch {
  workflow: Workflow;
  confidence: number;
  /** The request also orders something that this workflow does not do. */
  partial: boolean;
}

/** Below this, a workflow is not a match. */
export const POSSIBLE_MATCH = 0.5;
const VERY_LIKE = 0.9;

/** Ranks the workflows for a request, best first. One that writes is listed only if the request asks for its action. */
export function trainWorkflows(
  workflows: readonly Workflow[],
  verbs: ReadonlySet<string>,
): (request: string, clauses: Clause[]) => WorkflowMatch[] {
  const likenessOf = trainLikeness(workflows);
  const known = workflows.map((workflow) => ({ workflow, action: actionOf(workflow, verbs) }));
  return (request, clauses) => {
    const words = gist(clauses);
    const likeness = likenessOf(words);
    const matches = known
      .map(({ workflow, action }, at) => {
        const alike = likeness[at] ?? 0;
        return {
          workflow,
          ...(workflow.writes ? writeFit(request, clauses, action, alike) : readFit(clauses, action, alike)),
        };
      })
      .filter(({ confidence }) => confidence > 0)
      .sort((a, b) => b.confidence - a.confidence);
    return settled(matches, new Set(words.map(meaning)));
  };
}

/** An order to write outranks a mere likeness. Of several writes that fit, only one that is named in full is sure. */
function settled(matches: WorkflowMatch[], said: ReadonlySet<string>): WorkflowMatch[] {
  const sure = matches.filter(({ workflow, confidence }) => workflow.writes && confidence >= CONFIDENT_MATCH);
  const named = sure.filter(({ workflow }) => nameTokens(workflow.name).every((word) => said.has(meaning(word))));
  const [winner, rival] = named.length > 0 ? named : sure;
  if (!winner) return matches;
  const doubted = (match: WorkflowMatch): WorkflowMatch => ({
    ...match,
    confidence: Math.min(match.confidence, UNCERTAIN),
  });
  return [rival ? doubted(winner) : winner, ...matches.filter((match) => match !== winner).map(doubted)];
}

type Fit = Omit<WorkflowMatch, "workflow">;

/** Only very like wording makes "cancel order 7" a request for a workflow that never speaks of cancelling. */
function readFit(clauses: Clause[], action: Action, likeness: number): Fit {
  const commands = clauses.filter(isCommand);
  const foreign = commands.length > 0 && commands.every((command) => isForeign(command, action));
  return { confidence: foreign && likeness < VERY_LIKE ? 0 : likeness, partial: false };
}

function writeFit(request: string, clauses: Clause[], action: Action, likeness: number): Fit {
  const commands = clauses.filter(isCommand);
  const fits = commands.map((command) => commandFit(command, action));
  const reported = clauses.every(({ kind }) => kind === "statement");
  const fit = Math.max(0, ...fits, ...(reported ? clauses.map((clause) => reportFit(clause, action)) : []));
  if (fit === 0) return { confidence: 0, partial: false };

  const others = commands.filter((_, at) => fits[at] === 0);
  const partial = others.some(({ verb }) => !action.things.has(root(verb)) && !TELLING_VERBS.has(verb));
  const isPlain = reported ? clauses.length === 1 : isAccountedFor(request, clauses, action);
  const ceiling = isPlain && !partial && fits.filter(Boolean).length <= 1 ? fit : Math.min(fit, UNCERTAIN);
  // The wording decides among workflows that share a verb, and never lifts a match over the line.
  const floor = ceiling >= CONFIDENT_MATCH ? ceiling - 0.15 : Math.max(POSSIBLE_MATCH, ceiling - 0.08);
  return { confidence: floor + (ceiling - floor) * likeness, partial };
}

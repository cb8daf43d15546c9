import {
  type Clause,
  type Command,
  gist,
  isCommand,
  isKeywords,
  readClauses,
} from "../../language/requests/clauses.js";
import { meaning, nameTokens, root, tokens } from "../../language/requests/tokens.js";
import { isContentWord, NEUTRAL_VERBS, TELLING_VERBS } from "../../language/requests/word-classes.js";
import type { Tool } from "../../workflows/tool.js";
import type { Workflow } from "../../workflows/workflow.js";
import { concernsBusiness, cuesIn } from "./cues.js";
import { type Ranking, trainPatterns } from "./patterns.js";
import { POSSIBLE_MATCH, trainWorkflows, type WorkflowMatch } from "./workflows.js";

/** All that the local classifiers make of a request. */
export interface Classified {
  request: string;
  clauses: Clause[];
  /** Best first. The planner has no share unless the request asks for something to be done. */
  patterns: Ranking;
  match?: WorkflowMatch;
  /** The best workflow that is not the match. */
  nearMiss?: WorkflowMatch;
  /** It negates, supposes or reports an action, and orders none. */
  onlyMentions: boolean;
  /** There are tools to plan with. */
  canPlan: boolean;
}

/** An order that names a registered tool is this much likelier to be meant for it. */
const TOOL_ODDS = 8;
/** The weight of a verb that acts, and again of a system to act on. */
const ACTION_ODDS = 3;
/** A bare report, or a question about dealings with an organisation, is this much less likely to be meant for thought alone. */
const BUSINESS_ODDS = 0.1;

export function trainClassifier(
  workflows: readonly Workflow[],
  tools: readonly Tool[],
): (request: string) => Classified {
  const writers = [...workflows.filter(({ writes }) => writes), ...tools.filter(({ effect }) => effect === "write")];
  const verbs = new Set(writers.flatMap(openingWords).map(root));
  const toolWords = tools.map(
    ({ name, description }) =>
      new Set([...nameTokens(name), ...tokens(description)].filter(isContentWord).map(meaning)),
  );
  const scorePatterns = trainPatterns();
  const rankWorkflows = workflows.length > 0 ? trainWorkflows(workflows, verbs) : () => [];

  return (request) => {
    const clauses = readClauses(request, verbs);
    const orders = ordersIn(clauses);
    const forTool = orders.some((order) => toolWords.some((words) => namesTool(order, words)));
    const [best, second] = rankWorkflows(request, clauses);
    const matches = best !== undefined && best.confidence >= POSSIBLE_MATCH;
    return {
      request,
      clauses,
      patterns: scorePatterns(request, clauses, {
        reasoner: reasonerOdds(clauses, orders),
        planner: plannerOdds(request, clauses, orders) * (forTool ? TOOL_ODDS : 1),
      }),
      match: matches ? best : undefined,
      nearMiss: matches ? second : best,
      onlyMentions: orders.length === 0 && clauses.some(({ kind }) => kind === "withheld"),
      canPlan: tools.length > 0,
    };
  };
}

/** Where a name or a description has its verb. */
function openingWords({ name, description }: { name: string; description: string }): string[] {
  return [nameTokens(name), tokens(description)].flatMap((words) => words.slice(0, 1).filter(isContentWord));
}

/** The commands that could be carried out in a system. */
function ordersIn(clauses: Clause[]): Command[] {
  // In "What happens if I refund it? Show me." the command only asks for the answer.
  const discusses = clauses.some(({ kind }) => kind === "question" || kind === "withheld");
  return clauses.filter(isCommand).filter((command) => {
    const { verb, object, explicit } = command;
    return (
      object.length > 0 &&
      !isKeywords(command) &&
      !TELLING_VERBS.has(verb) &&
      !(discusses && NEUTRAL_VERBS.has(verb) && !explicit)
    );
  });
}

/** Errs towards the documents: an answer from thought alone is the wrong one wherever a policy exists. */
function reasonerOdds(clauses: Clause[], orders: Command[]): number {
  const words = gist(clauses);
  const commands = clauses.filter(isCommand);
  const keywords =
    words.every(isContentWord) && orders.length === 0 && !commands.some(({ verb }) => TELLING_VERBS.has(verb));
  if (keywords) return 0;
  const reports = clauses.every(({ kind }) => kind === "statement");
  return reports || (commands.length === 0 && concernsBusiness(words)) ? BUSINESS_ODDS : 1;
}

function plannerOdds(request: string, clauses: Clause[], orders: Command[]): number {
  const words = gist(clauses);
  const cues = cuesIn(request, words);
  // In a word problem, "and put them back" is part of the story.
  const isStory = cues.includes("a sum to work out") && clauses.at(-1)?.kind === "question";
  if (!orders.some(({ explicit }) => explicit || !isStory)) return 0;
  // Whoever begins with "write" or "explain" wants words, and the orders that follow say what they should be like.
  const lead = clauses.find(isCommand)?.verb ?? "";
  if (lead === "write" || TELLING_VERBS.has(lead)) return 1;
  // One can "make" a poem too, but seldom gives it a name in advance.
  const named = words.some((word) => /^(?:named|called|titled)$/.test(word));
  const acts = orders.some(({ verb }) => (verb === "create" || verb === "make" ? named : !NEUTRAL_VERBS.has(verb)));
  const inSystem = (cues.includes("system") || cues.includes("literal")) && !cues.includes("writing");
  return (acts ? ACTION_ODDS : 1) * (inSystem ? ACTION_ODDS : 1);
}

function namesTool({ verb, object }: Command, toolWords: ReadonlySet<string>): boolean {
  return toolWords.has(meaning(verb)) && object.some((word) => toolWords.has(meaning(word)));
}

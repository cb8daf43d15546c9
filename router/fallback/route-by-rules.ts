import { isDocumented } from "../../agents/synthesizer/fallback/is-documented.js";
import type { Principal } from "../../core/principal.js";
import { CONFIDENT_MATCH, type Pattern, type Route } from "../../core/route.js";
import type { Run } from "../../core/run.js";
import type { PendingWorkflow } from "../../core/step.js";
import { arithmeticIn } from "../../evidence/calculator.js";
import type { Corpus } from "../../evidence/corpus/corpus.js";
import { replyOf } from "../../language/requests/yes-or-no.js";
import { mayRun, type Workflow } from "../../workflows/workflow.js";
import type { Classified } from "./classify.js";
import { separableParts } from "./compound.js";
import type { PatternScore } from "./patterns.js";
import { answersPending } from "./pending.js";
import type { WorkflowMatch } from "./workflows.js";

export interface RuleOptions {
  principal: Principal;
  /** Allow only the executor and the synthesizer. */
  audit?: boolean;
  /** The caller's own choice. The executor's workflow is still looked for. */
  pattern?: Pattern;
  /** The workflow that this conversation has begun. */
  pending?: PendingWorkflow;
  /** Consulted before a short question is sent where no document would be read. */
  corpus?: Corpus;
  /** Logs what the corpus said, for a replay. */
  run?: Pick<Run, "observe" | "events" | "recording">;
}

/** Gives the route to a registered pattern where that fits better than the rules' own, and else theirs. */
export type Reroute = (route: Route, classified: Classified, options: RuleOptions) => Route;

export const SURE_PART = 0.7;
const SHORT_QUESTION = 200;
const REASONS: Record<PatternScore["pattern"], string> = {
  synthesizer: "It asks for facts that documents or records could give.",
  reasoner: "It asks for reasoning, advice or ideas, which no source holds.",
  planner: "It asks for an action that no single workflow covers.",
};

/** Routes a request with no model. `read` gives what the local classifiers make of a text. */
export async function routeByRules(
  request: string,
  read: (request: string) => Classified,
  workflows: readonly Workflow[],
  options: RuleOptions,
  reroute: Reroute = (route) => route,
): Promise<Route> {
  const { pattern, pending } = options;
  const classified = read(request);
  const waiting = workflows.find(({ name }) => name === pending?.workflow);
  const open = !pattern || pattern === "executor";
  const answers =
    pending && waiting && !ordersWrite(classified) && answersPending(request, classified.clauses, pending, waiting);
  if (open && waiting && (answers || replyOf(request))) {
    const reason = `It answers what the workflow ${waiting.name} asked.`;
    return { pattern: "executor", workflow: waiting.name, confidence: 1, reason, runnerUp: classified.patterns[0] };
  }
  if (pattern) return forced(pattern, classified, options);

  const routeOf = (each: Classified): Route => reroute(choose(each, options), each, options);
  const parts = separableParts(request, classified.clauses).map((part) => ({
    ...routeOf(read(part)),
    request: part,
  }));
  const route = routeOf(classified);
  if (areSeparateTasks(parts)) return compound(parts, route);
  if (!(await isForDocuments(route, classified, options))) return route;
  const runnerUp = { pattern: route.pattern, confidence: Math.min(route.confidence, 1 - SURE_PART) };
  return { pattern: "synthesizer", confidence: SURE_PART, reason: "A document answers it.", runnerUp };
}

/** A message that orders a write of its own is judged on its own, conditions and all, and not as a reply. */
export function ordersWrite({ match, clauses }: Classified): boolean {
  return match?.workflow.writes === true && clauses.some(({ kind }) => kind === "command");
}

/** In order: a workflow, then facts, a novel problem or an action. */
function choose(classified: Classified, options: RuleOptions): Route {
  const { match, patterns, request, onlyMentions } = classified;
  const [best, second] = patterns;
  const runnerUp =
    classified.nearMiss && classified.nearMiss.confidence > second.confidence ? choice(classified.nearMiss) : second;
  if (arithmeticIn(request)) {
    const reason = "It is plain arithmetic, which the calculator works out exactly.";
    return { pattern: "synthesizer", confidence: 1, reason, runnerUp: { pattern: "reasoner", confidence: 0 } };
  }
  // A plan must not become a way round a workflow's roles.
  const needsPlan = match?.partial && classified.canPlan && !options.audit && mayRun(options.principal, match.workflow);
  if (match && !needsPlan) return toWorkflow(match, classified, options);
  if (match) return { pattern: "planner", confidence: 0.7, reason: REASONS.planner, runnerUp: choice(match) };
  if (options.audit && best.pattern !== "synthesizer") return audited(best);
  const mention = onlyMentions ? "It does not ask for anything to be done. " : "";
  return { ...best, reason: mention + REASONS[best.pattern], runnerUp };
}

function toWorkflow(
  match: WorkflowMatch,
  { nearMiss, patterns }: Classified,
  { principal, audit }: RuleOptions,
): Route {
  const { workflow, confidence } = match;
  const how = confidence >= CONFIDENT_MATCH ? "It matches" : "It may be meant for";
  const barred = mayRun(principal, workflow) ? "" : " The caller lacks the role for it.";
  const fallback = patterns.find(({ pattern }) => !audit || pattern === "synthesizer") ?? patterns[0];
  const otherwise = {
    pattern: fallback.pattern,
    confidence: Math.min(fallback.confidence * (1 - confidence), confidence),
  };
  return {
    ...choice(match),
    reason: `${how} the workflow ${workflow.name}.${barred}`,
    runnerUp: nearMiss && nearMiss.confidence > otherwise.confidence ? choice(nearMiss) : otherwise,
  };
}

function audited(best: PatternScore): Route {
  const { confidence } = best;
  return best.pattern === "planner"
    ? {
        pattern: "executor",
        confidence,
        reason: "It is an audited action with no workflow, so a person decides.",
        runnerUp: best,
      }
    : {
        pattern: "synthesizer",
        confidence,
        reason: "It is audited, so its answer must rest on sources.",
        runnerUp: best,
      };
}

function forced(pattern: Pattern, classified: Classified, options: RuleOptions): Route {
  const reason = `The caller chose the ${pattern}.`;
  if (pattern === "executor" && classified.match) {
    const route = toWorkflow(classified.match, classified, options);
    return { ...route, reason: `${reason} ${route.reason}` };
  }
  const own = classified.match
    ? choice(classified.match)
    : classified.patterns.find((each) => each.pattern !== pattern);
  return {
    pattern,
    confidence: 1,
    reason: pattern === "executor" ? `${reason} No workflow matches.` : reason,
    runnerUp: own,
  };
}

type Part = NonNullable<Route["parts"]>[number];

/** Each pattern divides its own work, and actions around a plan are steps of that plan. */
function areSeparateTasks(parts: Part[]): boolean {
  const patterns = new Set(parts.map(({ pattern }) => pattern));
  const plans = parts.filter(({ pattern, workflow }) => pattern === "planner" || (pattern === "executor" && !workflow));
  if (plans.length > 1 || (plans.length === 1 && parts.some(({ workflow }) => workflow))) return false;
  // A doubt between facts and reasoning is no ground for asking twice.
  const sure = parts.every(({ confidence }) => confidence >= SURE_PART);
  return parts.some(({ workflow }) => workflow) || (sure && patterns.size > 1 && patterns.has("synthesizer"));
}

export function compound(parts: Part[], whole: Route): Route {
  const acting = parts.find(({ pattern }) => pattern === "executor" || pattern === "planner");
  return {
    pattern: (acting ?? parts[0] ?? whole).pattern,
    confidence: Math.min(...parts.map(({ confidence }) => confidence)),
    reason: `It holds ${parts.length} separate requests: ${parts.map((part) => part.workflow ?? part.pattern).join(", ")}.`,
    runnerUp: { pattern: whole.pattern, workflow: whole.workflow, confidence: 0 },
    parts,
  };
}

/** "Where should I park?" reads as a request for advice, and only the documents can tell that there is a rule. */
async function isForDocuments(
  { pattern }: Route,
  { request, clauses, canPlan }: Classified,
  { corpus, run, principal }: RuleOptions,
): Promise<boolean> {
  const asks =
    /[?？]\s*$/.test(request) ||
    clauses.every((clause) => clause.kind !== "command" || /^(?:get|help)$/.test(clause.verb));
  const isUngrounded = pattern === "reasoner" || (pattern === "planner" && !canPlan);
  if (!corpus || !asks || !isUngrounded || request.length > SHORT_QUESTION) return false;
  const look = (): Promise<boolean> => isDocumented(corpus, request, principal);
  return run ? run.observe("documented", look) : look();
}

function choice({ workflow, confidence }: WorkflowMatch): NonNullable<Route["runnerUp"]> {
  return { pattern: "executor", workflow: workflow.name, confidence };
}

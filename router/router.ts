import { type PatternDefinition, usablePatterns } from "../agents/registered/definition.js";
import { FourfoldError } from "../core/errors.js";
import { isAllowed } from "../core/principal.js";
import { CONFIDENT_MATCH, isAuditable, isBuiltIn, type Route } from "../core/route.js";
import type { Memory } from "../core/task.js";
import type { Routing } from "../core/turn.js";
import { arithmeticIn } from "../evidence/calculator.js";
import { afterNo, replyOf } from "../language/requests/yes-or-no.js";
import type { RunModel } from "../models/model.js";
import { brief } from "../workflows/brief.js";
import type { Tool } from "../workflows/tool.js";
import { mayRun, type Workflow } from "../workflows/workflow.js";
import { decisionByRules, guardedDecision } from "./decision.js";
import { type Classified, trainClassifier } from "./fallback/classify.js";
import { courtesyReply } from "./fallback/courtesy.js";
import { ordersWrite, type Reroute, type RuleOptions, routeByRules } from "./fallback/route-by-rules.js";
import { standalone } from "./fallback/standalone.js";
import { lessonFor } from "./lesson-for.js";
import { asNoOrder, byLesson, type Lessons } from "./lessons.js";
import type { Destination, Offer } from "./prompts.js";
import { readByModel } from "./read-by-model.js";
import { trainRegistered } from "./registered.js";

export interface RouteOptions extends RuleOptions {
  memory?: Memory;
  context?: string;
  model?: RunModel;
  today?: Date;
  /** What feedback has taught, if anything. */
  lessons?(): Promise<Lessons | undefined>;
  /** Takes no short cut past the model, as when one has proved wrong. */
  thorough?: boolean;
}

export interface Router {
  /** Trains now, for a caller that has time to spare before its first request. */
  prepare(): void;
  /** Reads a message in its conversation: with the model if there is one, and else, or if it fails, by rules. */
  read(message: string, options: RouteOptions): Promise<Routing>;
  route(message: string, options: RouteOptions): Promise<Route>;
}

interface Setup {
  workflows: readonly Workflow[];
  tools: readonly Tool[];
  patterns?: readonly PatternDefinition[];
  instructions?: string;
}

const IN_ENGLISH = { language: "en" };
const NOTHING_ASKED = "I am not sure what that answers, so I have done nothing. What would you like me to do?";

/** The classifiers are trained on the first request, so that a command that routes nothing pays nothing. */
export function createRouter(setup: Setup): Router {
  let trained: ((text: string) => Classified) | undefined;
  const classify = (text: string): Classified => {
    trained ??= trainClassifier(setup.workflows, setup.tools);
    return trained(text);
  };
  let registered: Reroute | undefined;
  const reroute: Reroute = (...given) => {
    registered ??= trainRegistered(setup.patterns ?? [], setup.workflows);
    return registered(...given);
  };
  const read = (message: string, options: RouteOptions): Promise<Routing> =>
    readTurn(message, { ...setup, reroute }, classify, options);
  return {
    prepare: () => void classify("What is the policy?"),
    read,
    route: async (message, options) => (await read(message, options)).route,
  };
}

async function readTurn(
  message: string,
  setup: Setup & { reroute: Reroute },
  classify: (text: string) => Classified,
  options: RouteOptions,
): Promise<Routing> {
  const { audit, pattern, memory, model, context, today = new Date() } = options;
  if (audit && pattern && !isAuditable(pattern)) {
    throw new FourfoldError(
      "invalid_input",
      `An audited request cannot go to the ${pattern}. Choose the executor or the synthesizer, or leave out audit.`,
    );
  }
  const byRules = await readByRules(message, setup, classify, options);
  const offer = offerTo(setup, options);
  const lesson = await lessonFor(byRules, offer, options);
  const local = lesson ? byLesson(byRules, lesson, setup.workflows) : byRules;
  if (!model || needsNoReading(message, byRules, setup, options)) return local;
  if (!options.thorough && isPlainFirstQuestion(classify(message), local.route, offer, options)) {
    return { ...local, readBy: "shortcut" };
  }

  const { instructions } = setup;
  const task = { request: message, context, audit };
  const read = await readByModel(model, {
    task,
    memory,
    offer,
    instructions,
    today,
    classify,
    lesson,
    byRules: byRules.route,
  });
  if (typeof read === "string")
    return {
      ...local,
      route: { ...local.route, reason: `${local.route.reason} The model gave no reading: ${brief(read, 300)}` },
    };
  return { ...(lesson ? asNoOrder(read) : read), decision: guardedDecision(read, message, memory) };
}

async function readByRules(
  message: string,
  { workflows, patterns = [], reroute }: Setup & { reroute: Reroute },
  classify: (text: string) => Classified,
  options: RouteOptions,
): Promise<Routing> {
  const { memory, pattern, pending = memory?.pending } = options;
  const decision = decisionByRules(message, memory);
  const instead = decision && afterNo(message);
  const base = { request: message, reading: IN_ENGLISH, readBy: "rules", decision } as const;

  const isAlone = decision
    ? !instead || !(classify(instead).match || (pending && /\d/.test(instead)))
    : replyOf(message) && memory && !pending && !memory.asked && !pattern;
  if (isAlone && (decision || !afterNo(message))) {
    const reason = decision ? "It answers the open confirmation." : "It is a yes or a no, and no question is open.";
    const route = {
      pattern: decision ? (memory?.asked?.pattern ?? "executor") : "synthesizer",
      confidence: 1,
      reason,
    } as const;
    return { ...base, route, noTask: decision ? {} : { reply: NOTHING_ASKED } };
  }
  const courtesy = !options.model && !pattern && !pending && !memory?.asked && courtesyReply(message);
  if (courtesy) {
    const route = { pattern: "synthesizer", confidence: 1, reason: "It is a courtesy, and asks for nothing." } as const;
    return { ...base, route, noTask: { reply: courtesy } };
  }
  const request = instead ?? (memory ? standalone(message, memory) : message);
  const own = patterns.length > 0 ? reroute : undefined;
  const route = await routeByRules(request, classify, workflows, { ...options, pending }, own);
  const asker = memory?.asked?.pattern;
  const takesReplies = asker === "planner" || (!options.audit && patterns.some(({ name }) => name === asker));
  if (asker && takesReplies && !decision && !pattern && !route.workflow && !message.includes("?")) {
    return {
      ...base,
      route: { pattern: asker, confidence: route.confidence, reason: `It answers what the ${asker} asked.` },
    };
  }
  return { ...base, route, request, reading: { ...IN_ENGLISH, orders: ordersWrite(classify(request)) || undefined } };
}

/** Whether a model could add nothing: a bare yes or no, a refusal for want of a role, or a pattern that reads for itself. */
function needsNoReading(
  message: string,
  { route, decision }: Routing,
  { workflows, patterns = [] }: Setup,
  options: RouteOptions,
): boolean {
  const { pattern, memory, principal } = options;
  if (decision) return decision === "yes" || (decision === "no" && !afterNo(message));
  if (memory?.pending && route.workflow && replyOf(message) && !afterNo(message)) return true;
  const matched = workflows.find(({ name }) => name === route.workflow);
  if (matched && !route.parts && route.confidence >= CONFIDENT_MATCH && !mayRun(principal, matched)) return true;
  const isBarred = patterns.some(({ name, roles }) => name === pattern && !isAllowed(principal, roles));
  if (isBarred) return true;
  if (!pattern || pattern === "executor" || memory?.asked?.confirmation) return false;
  return (isBuiltIn(pattern) && pattern !== "synthesizer") || !memory?.turns.length;
}

/** The synthesizer hands back what is not for it, so a mistake here costs a call and not the answer. */
function isPlainFirstQuestion(
  { request, clauses, match }: Classified,
  route: Route,
  offer: Offer,
  { memory }: RouteOptions,
): boolean {
  if (memory?.turns.length || route.pattern !== "synthesizer" || route.parts || match) return false;
  // The synthesizer would answer what is meant for a registered pattern, and so never hand it back.
  if (offer.patterns?.length) return false;
  const canAct = offer.workflows.length + offer.tools.length > 0;
  return !canAct || arithmeticIn(request) !== undefined || clauses.every(({ kind }) => kind === "question");
}

function offerTo(setup: Setup, { principal, audit, pattern }: RouteOptions): Offer {
  const allows = (wanted: Route["pattern"]): boolean => (pattern ?? wanted) === wanted;
  const workflows = allows("executor") ? setup.workflows.filter((workflow) => mayRun(principal, workflow)) : [];
  const tools = allows("planner") && !audit ? setup.tools.filter(({ roles }) => isAllowed(principal, roles)) : [];
  const patterns = audit ? [] : usablePatterns(setup.patterns ?? [], principal).filter(({ name }) => allows(name));
  const open: Record<Destination, boolean> = {
    workflow: workflows.length > 0 || pattern === "executor",
    action: tools.length > 0 || pattern === "planner" || (audit === true && allows("executor")),
    lookup: tools.length > 0,
    documents: allows("synthesizer"),
    reasoning: allows("reasoner") && !audit,
  };
  const destinations = [...Object.keys(open).filter((name) => open[name]), ...patterns.map(({ name }) => name)];
  return { workflows, tools, patterns, destinations };
}

// A wrong route costs a call, and not the answer. No pattern is come to twice, so a request is handed over at most twice.
import { isAllowed } from "../../core/principal.js";
import type { Outcome } from "../../core/result.js";
import { isAuditable, type Pattern } from "../../core/route.js";
import type { Routing } from "../../core/turn.js";
import type { Settings } from "../options.js";
import type { ActiveRun } from "./active-run.js";

/** Times that a run is handed from one pattern to another. The last outcome then stands. @limit Requests */
const MAX_HAND_OVERS = 2;

type Tools = Pick<Settings, "tools">;

export function mayHandTo(settings: Tools, active: ActiveRun, pattern: Pattern): boolean {
  const { task, run } = active;
  const routings = run.events("run.routed");
  if (task.pattern || routings.length > MAX_HAND_OVERS || lack(settings, active, pattern)) return false;
  const isBarred = task.audit && !isAuditable(pattern);
  return !isBarred && !routings.some(({ route }) => route.pattern === pattern);
}

/** Where a request goes in place of a pattern that could only fail. A caller's own choice stands. */
export function ablePattern(settings: Tools, active: ActiveRun, routing: Routing): Routing | undefined {
  const reason = lack(settings, active, routing.route.pattern);
  const hasBegun = active.run.events("node.entered").length > 0;
  const isAskedFor = active.task.pattern || active.task.goal !== undefined || active.task.inlineGoal;
  return reason && !hasBegun && !isAskedFor ? rerouted(routing, "synthesizer", reason) : undefined;
}

/** Where a pattern's outcome sends the request next, if anywhere. */
export async function handedOver(
  settings: Tools,
  active: ActiveRun,
  routing: Routing,
  { handOver }: Outcome,
  readAgain: () => Promise<Routing>,
): Promise<Routing | undefined> {
  if (!handOver) return undefined;
  const { pattern } = routing.route;
  if (routing.readBy === "shortcut") {
    const read = await readAgain();
    const isNews = read.readBy === "model" && (read.noTask || read.route.parts || read.route.pattern !== pattern);
    if (isNews)
      return { ...read, from: pattern, route: { ...read.route, reason: `${handOver.reason} ${read.route.reason}` } };
  }
  const { to, reason } = handOver;
  return to && mayHandTo(settings, active, to) ? rerouted(routing, to, reason) : undefined;
}

function lack({ tools }: Tools, { model, task }: ActiveRun, pattern: Pattern): string | undefined {
  if (!model && (pattern === "reasoner" || pattern === "planner"))
    return `The ${pattern} needs a model, and none is set.`;
  const hasTools = tools.some(({ roles }) => isAllowed(task.principal, roles));
  return pattern === "planner" && !hasTools ? "The planner has no tool that the caller may use." : undefined;
}

/** A pattern that has read retrieved text may have been talked into this, so the request counts as no order. */
function rerouted({ route, request, reading }: Routing, pattern: Pattern, reason: string): Routing {
  const runnerUp = { pattern: route.pattern, confidence: 0 };
  return {
    route: {
      pattern,
      confidence: route.confidence,
      reason: `Handed over by the ${route.pattern}. ${reason}`,
      runnerUp,
    },
    request,
    reading: reading && { language: reading.language, orders: false },
    from: route.pattern,
  };
}

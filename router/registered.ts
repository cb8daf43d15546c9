// How a turn reaches a pattern that the user has registered, where no model reads it.
import { type PatternDefinition, usablePatterns } from "../agents/registered/definition.js";
import { CONFIDENT_MATCH, type Route } from "../core/route.js";
import { gist } from "../language/requests/clauses.js";
import type { Workflow } from "../workflows/workflow.js";
import type { Classified } from "./fallback/classify.js";
import { trainLikeness } from "./fallback/likeness.js";
import type { RuleOptions } from "./fallback/route-by-rules.js";
import { POSSIBLE_MATCH } from "./fallback/workflows.js";

/** Gives the route to a registered pattern where that fits better than the rules' own, and else theirs. */
export type Reroute = (route: Route, classified: Classified, options: RuleOptions) => Route;

/** A pattern is matched as a workflow that only reads is. A mistake costs no write, since those wait for a yes. */
export function trainRegistered(patterns: readonly PatternDefinition[], workflows: readonly Workflow[]): Reroute {
  if (patterns.length === 0) return (route) => route;
  const described = patterns.map(({ name, description, examples = [] }) => ({ name, description, examples }));
  const likenessOf = trainLikeness([...described, ...workflows]);

  return (route, { clauses, match }, { pattern, audit, principal }) => {
    // An order for a workflow that writes must not be lost, whatever else the message resembles.
    const isSettled = route.parts || match?.workflow.writes || (route.workflow && route.confidence >= CONFIDENT_MATCH);
    if (pattern || audit || isSettled) return route;
    const likeness = likenessOf(gist(clauses));
    const [best] = usablePatterns(patterns, principal)
      .map((each) => ({ pattern: each.name, confidence: likeness[patterns.indexOf(each)] ?? 0 }))
      .sort((a, b) => b.confidence - a.confidence);
    if (!best || best.confidence < (route.workflow ? route.confidence : POSSIBLE_MATCH)) return route;
    const confidence = Math.min(route.confidence, 1 - best.confidence);
    const runnerUp = { pattern: route.pattern, workflow: route.workflow, confidence };
    return { ...best, reason: `It matches the pattern ${best.pattern}.`, runnerUp };
  };
}

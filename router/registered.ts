// How a turn reaches a pattern that the user has registered, where no model reads it.
import { type PatternDefinition, usablePatterns } from "../agents/registered/definition.js";
import { CONFIDENT_MATCH } from "../core/route.js";
import { type Clause, gist, isCommand, readClauses } from "../language/requests/clauses.js";
import { meaning, nameTokens } from "../language/requests/tokens.js";
import { isContentWord } from "../language/requests/word-classes.js";
import type { Workflow } from "../workflows/workflow.js";
import { trainLikeness } from "./fallback/likeness.js";
import { type Reroute, SURE_PART } from "./fallback/route-by-rules.js";
import { POSSIBLE_MATCH } from "./fallback/workflows.js";

/**
 * A pattern is matched as a workflow that only reads is. A mistake costs no write, since those wait for a yes.
 * Likeness mostly measures the subject, which a question for the documents may share: "Who approves a trip?" is no
 * request to arrange one. So a question is compared only with the examples that are questions.
 */
export function trainRegistered(patterns: readonly PatternDefinition[], workflows: readonly Workflow[]): Reroute {
  const described = patterns.map(({ name, description, examples = [] }) => ({ name, description, examples }));
  const questions = described.map(({ examples }) => examples.filter((example) => asks(clausesOf(example))));
  const openings = questions.map((examples) => examples.map((example) => openingOf(clausesOf(example))));
  const likeAny = trainLikeness([...described, ...workflows]);
  const likeQuestions = trainLikeness(described.map((each, at) => ({ ...each, examples: questions[at] ?? [] })));

  const fitsOf = (clauses: Clause[], isFactual: boolean): number[] => {
    const words = gist(clauses);
    if (!asks(clauses)) return likeAny(words).map((like, at) => atLeastSure(like, ordersByName(clauses, patterns[at])));
    // Questions of fact all open alike: "how long", "how much".
    const opening = isFactual ? undefined : openingOf(clauses);
    return likeQuestions(words).map((like, at) =>
      openings[at]?.length
        ? atLeastSure(
            like,
            openings[at].some((each) => each === opening),
          )
        : 0,
    );
  };

  return (route, { clauses, match }, { audit, principal }) => {
    // An order for a workflow that writes must not be lost, whatever else the message resembles.
    if (audit || match?.workflow.writes || (route.workflow && route.confidence >= CONFIDENT_MATCH)) return route;
    const fits = fitsOf(clauses, route.pattern === "synthesizer");
    const [best] = usablePatterns(patterns, principal)
      .map((each) => ({ pattern: each.name, confidence: fits[patterns.indexOf(each)] ?? 0 }))
      .sort((a, b) => b.confidence - a.confidence);
    if (!best || best.confidence < (route.workflow ? route.confidence : POSSIBLE_MATCH)) return route;
    const confidence = Math.min(route.confidence, 1 - best.confidence);
    const runnerUp = { pattern: route.pattern, workflow: route.workflow, confidence };
    return { ...best, reason: `It matches the pattern ${best.pattern}.`, runnerUp };
  };
}

function clausesOf(example: string): Clause[] {
  return readClauses(example, new Set());
}

/** Questions, or bare words to search for. */
function asks(clauses: Clause[]): boolean {
  return clauses.every(({ kind, words }) => kind === "question" || (kind !== "command" && words.every(isContentWord)));
}

/** What is asked, without what it is asked about: "which is better". */
function openingOf(clauses: Clause[]): string {
  const words = gist(clauses);
  const end = words.findIndex(isContentWord) + 1 || words.length;
  return words.slice(0, end).map(meaning).join(" ");
}

/** "Compare the teapots" orders the pattern `compare`, though no example has a teapot. */
function ordersByName(clauses: Clause[], pattern: PatternDefinition | undefined): boolean {
  const name = nameTokens(pattern?.name ?? "").map(meaning);
  return clauses
    .filter(isCommand)
    .some(({ verb, words }) => name.includes(meaning(verb)) && name.every((word) => words.map(meaning).includes(word)));
}

function atLeastSure(likeness: number, isAskedFor: boolean): number {
  return isAskedFor ? Math.max(likeness, SURE_PART) : likeness;
}

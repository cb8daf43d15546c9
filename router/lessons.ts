// What corrections teach the reading of a turn. They are other people's messages, so their text never leaves this file.
import { CONFIDENT_MATCH, type Pattern } from "../core/route.js";
import type { Reading, Routing } from "../core/turn.js";
import { type Clause, gist, readClauses } from "../language/requests/clauses.js";
import { meaning, nameTokens, tokens, VALUE } from "../language/requests/tokens.js";
import { isContentWord } from "../language/requests/word-classes.js";
import { dice } from "../uncertainty/arithmetic.js";
import type { Workflow } from "../workflows/workflow.js";
import { UNCERTAIN } from "./fallback/actions.js";
import { trainLikeness } from "./fallback/likeness.js";
import { POSSIBLE_MATCH } from "./fallback/workflows.js";

/** Where a request belongs. */
export interface Label {
  pattern: Pattern;
  workflow?: string;
}

export interface Example extends Label {
  request: string;
  /** Who wrote the request. */
  principalId: string;
  /** It went elsewhere. An example that went right only marks where the corrections end. */
  isCorrection: boolean;
}

/** Where corrected messages like this one belonged. It is safe to log with the run, and to show to its model. */
export interface Lesson extends Label {
  /** The message's own words, as far as the corrected messages of several principals had them too. */
  words: string[];
}

export type Lessons = (message: string) => Lesson | undefined;

const MAX_WORDS = 12;
const MAX_WORD_LENGTH = 30;
/** A word that only one principal has used may be their secret, which even a right guess must not confirm. */
const LEAST_AUTHORS = 2;

export function labelKey({ pattern, workflow = "" }: Label): string {
  return `${pattern} ${workflow}`;
}

/** Trains the workflows' classifier anew, with the examples added, and a class for each pattern that has any. */
export function trainLessons(workflows: readonly Workflow[], examples: readonly Example[]): Lessons {
  const patterns = new Set(examples.filter(({ workflow }) => !workflow).map(({ pattern }) => pattern));
  const classes = [
    ...workflows.map((workflow) => classOf({ pattern: "executor", workflow: workflow.name }, examples, workflow)),
    ...[...patterns].map((pattern) => classOf({ pattern }, examples)),
  ];
  const likenessOf = trainLikeness(classes.map(({ described }) => described));

  return (message) => {
    const clauses = clausesOf(message);
    const words = gist(clauses);
    const likeness = likenessOf(words);
    const confidence = Math.max(...likeness);
    const best = classes[likeness.indexOf(confidence)];
    if (!best || confidence < POSSIBLE_MATCH) return undefined;

    // An order teaches nothing about a question, and what the operator's own wording covers is left to the usual reading.
    const content = contentOf(words);
    const alike = best.corrections.filter(({ mood }) => mood === moodOf(clauses));
    const nearest = (texts: Set<string>[]): number => Math.max(0, ...texts.map((text) => dice(content, text)));
    if (nearest(alike.map((each) => each.content)) <= nearest(best.defined)) return undefined;

    const isShared = (word: string): boolean =>
      new Set(alike.filter((each) => each.content.has(meaning(word))).map(({ principalId }) => principalId)).size >=
      LEAST_AUTHORS;
    const shared = [...new Set(words)].filter((word) => word.length <= MAX_WORD_LENGTH && isShared(word));
    return { ...best.label, words: shared.slice(0, MAX_WORDS) };
  };
}

/** The rules' reading, sent where the lesson says. */
export function byLesson(byRules: Routing, lesson: Lesson, workflows: readonly Workflow[]): Routing {
  const { pattern, workflow } = lesson;
  if (labelKey(byRules.route) === labelKey(lesson)) return byRules;
  const writes = workflows.some(({ name, writes }) => name === workflow && writes);
  // The classifier's own score would tell whoever varies a word whether some example has it.
  const confidence = writes ? UNCERTAIN : CONFIDENT_MATCH;
  const route = {
    ...{ pattern, workflow, confidence },
    reason: `Feedback has sent requests like it to the ${workflow ? `workflow ${workflow}` : pattern}.`,
    runnerUp: {
      pattern: byRules.route.pattern,
      workflow: byRules.route.workflow,
      confidence: Math.min(byRules.route.confidence, 1 - confidence),
    },
  };
  return writes || pattern === "planner" ? asNoOrder({ ...byRules, route }) : { ...byRules, route };
}

/** Feedback may have led to this reading, and feedback is nobody's order: whatever it would write has to wait. */
export function asNoOrder(routing: Routing): Routing {
  const doubted = (reading: Reading): Reading => ({ ...reading, doubted: true, orders: false });
  const { reading, partReadings } = routing;
  return { ...routing, reading: reading && doubted(reading), partReadings: partReadings?.map(doubted) };
}

interface Class {
  label: Label;
  described: Pick<Workflow, "name" | "description" | "examples">;
  /** The content of the operator's own texts. */
  defined: Set<string>[];
  corrections: { content: Set<string>; mood: Mood; principalId: string }[];
}

function classOf(label: Label, examples: readonly Example[], workflow?: Workflow): Class {
  const { name = "", description = "", examples: given = [] } = workflow ?? {};
  const own = examples.filter((example) => labelKey(example) === labelKey(label));
  return {
    label,
    described: { name, description, examples: [...given, ...own.map(({ request }) => request)] },
    defined: [nameTokens(name), ...[description, ...given].map(tokens)].map(contentOf),
    corrections: own
      .filter(({ isCorrection }) => isCorrection)
      .map(({ request, principalId }) => {
        const clauses = clausesOf(request);
        return { content: contentOf(gist(clauses)), mood: moodOf(clauses), principalId };
      }),
  };
}

type Mood = "withheld" | "question" | "other";

function moodOf(clauses: Clause[]): Mood {
  return (["withheld", "question"] as const).find((mood) => clauses.some(({ kind }) => kind === mood)) ?? "other";
}

function clausesOf(text: string): Clause[] {
  return readClauses(text, new Set());
}

function contentOf(words: string[]): Set<string> {
  return new Set(words.filter((word) => word !== VALUE && isContentWord(word)).map(meaning));
}

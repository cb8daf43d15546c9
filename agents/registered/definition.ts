import { z } from "zod";
import { FourfoldError, validate } from "../../core/errors.js";
import type { ZodType } from "../../core/json-schema.js";
import { isAllowed, type Principal } from "../../core/principal.js";
import type { Priority } from "../../core/review.js";
import { isBuiltIn, PATTERNS, type Pattern, patternNameSchema } from "../../core/route.js";
import type { SearchHit } from "../../evidence/document.js";
import { definitionFields, labelOf } from "../../workflows/definition.js";
import { type Tool, toolSchema } from "../../workflows/tool.js";
import type { ReviewOptions } from "../../workflows/workflow-step.js";

/** A LangGraph graph of your own, to which turns are routed. */
export interface PatternDefinition {
  /** Lower-case letters, digits, dashes and underscores. It is the Result's `pattern`. */
  name: Pattern;
  /** Which requests it is for. Turns are routed by this. */
  description: string;
  /** Requests that it is for. With no model, these do most of the routing. */
  examples?: readonly string[];
  /** Any one of these roles may use it. With none, anyone may. */
  roles?: readonly string[];
  /** The tools that its graph may call. */
  tools?: readonly Tool[];
  /**
   * Builds a StateGraph whose last state has an `answer`. After a wait or a crash, and in a replay, the graph runs again
   * from its start and `run` gives back what it gave before, so a node must reach the world through `run` alone.
   */
  graph(run: PatternContext): { compile(): Invocable } | Invocable;
}

interface Invocable {
  invoke(input: never, config: never): Promise<{ answer?: PatternAnswer }>;
}

/** What a pattern's graph is given of its run. Whatever passes through it is logged, and counts against the budget. */
export interface PatternContext {
  /** The id of the run. */
  runId: string;
  /** Who asked. */
  principal: Principal;
  /** With a model, a follow-up has been reworded to stand alone. */
  request: string;
  /** The caller's `context`. */
  context?: string;
  /** The conversation's recent turns, oldest first. */
  turns: {
    /** What the requester wrote. */
    request: string;
    /** What they were told. */
    answer: string;
  }[];
  /** Asks the run's model for a value that passes the schema, or with no schema for text. It sees `instructions` too. */
  generate<T = string>(prompt: { system?: string; prompt: string; schema?: ZodType<T> }): Promise<T>;
  /** Searches what the principal may read, within the request's `filter`. The passages enter the ledger. */
  search(query: string, options?: { limit?: number }): Promise<SearchHit[]>;
  /** Works something out once, such as a sum, the time or a fresh id. The value enters the ledger under this name. */
  observe<T>(name: string, look: (signal: AbortSignal) => T | Promise<T>): Promise<T>;
  /**
   * Makes a guarded call, and gives its output. It rejects if the call was refused or failed, and so changed nothing.
   * Unless the graph catches that, the run's writes are undone.
   */
  call<Input, Output, Args>(
    tool: Tool<Input, Output, Args>,
    args: NoInfer<Args>,
    options?: CallOptions,
  ): Promise<Output>;
}

/** The third argument of a pattern's `run.call`. */
export interface CallOptions {
  /**
   * Whether the requester must agree, or the words of the question. A tool's own `confirm` always stands.
   * Default: a write asks, unless the caller named the pattern.
   */
  confirm?: boolean | string;
  /** A reviewer must approve the call. The fields are those of a step's `review`. */
  approval?:
    | boolean
    | (Pick<ReviewOptions, "roles" | "expiresInMs"> & {
        /** Default: "medium". */
        priority?: Priority;
      });
}

/** The `answer` in a graph's last state. */
export type PatternAnswer =
  | string
  | {
      /** Default: the claims, one after the other. */
      text?: string;
      /** Sentences of the text, each with words from the ledger that bear it out. One that fails its checks is cut. */
      claims?: readonly { text: string; quotes: readonly string[] }[];
      /** With "needs_input" the text is a question, and the reply comes to this pattern. Default: "completed". */
      status?: "completed" | "abstained" | "needs_input";
    };

/** The built-in patterns, the names by which the reading model chooses them, and the metrics' name for none. */
export const RESERVED_NAMES: readonly string[] = [
  ...PATTERNS,
  ...["workflow", "action", "lookup", "documents", "reasoning", "unknown"],
];

// Strict, because a misspelt `roles` would otherwise remove a safeguard without a word.
export const patternDefinitionSchema = z.strictObject({
  ...definitionFields,
  name: patternNameSchema.refine(
    (name) => !RESERVED_NAMES.includes(name),
    `is taken by Fourfold. Choose a name other than ${RESERVED_NAMES.join(", ")}`,
  ),
  examples: z.array(z.string().trim().min(1)).optional(),
  tools: z
    .array(toolSchema)
    .refine((tools) => new Set(tools.map(({ name }) => name)).size === tools.length, "two of them have one name")
    .optional(),
  graph: z.custom(
    (graph) => typeof graph === "function",
    "must be a function that builds the graph: (run) => new StateGraph(…)",
  ),
});

/** Checks a pattern's definition. Pass its `name` wherever a `pattern` is asked for. */
export function definePattern(pattern: Omit<PatternDefinition, "name"> & { name: string }): PatternDefinition {
  validate(patternDefinitionSchema, pattern, labelOf("pattern", pattern), "invalid_definition");
  return { ...pattern } as PatternDefinition;
}

export function usablePatterns(patterns: readonly PatternDefinition[], principal: Principal): PatternDefinition[] {
  return patterns.filter(({ roles }) => isAllowed(principal, roles));
}

/** Refuses a name that is neither built in nor registered. The error names only what the principal may use. */
export function requirePattern(
  patterns: readonly PatternDefinition[],
  name: string | undefined,
  principal: Principal,
): void {
  if (name === undefined || isBuiltIn(name) || patterns.some((each) => each.name === name)) return;
  const names = [...PATTERNS, ...usablePatterns(patterns, principal).map((each) => each.name)];
  throw new FourfoldError("invalid_input", `There is no pattern "${name}". Choose from: ${names.join(", ")}.`);
}

export function toolsOf(patterns: readonly PatternDefinition[]): Tool[] {
  return patterns.flatMap(({ tools = [] }) => tools);
}

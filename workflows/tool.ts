import { z } from "zod";
import { validate } from "../core/errors.js";
import type { ZodType } from "../core/json-schema.js";
import type { Shared } from "../core/run.js";
import type { Prompt } from "../models/model.js";
import type { RunContext } from "./context.js";
import { conditionsSchema, confirmSchema, definitionFields, functionSchema, labelOf } from "./definition.js";
import { jsonZodSchema, zodSchema } from "./json-schema.js";

/** What a tool's `run`, `undo` and `lookup` are given last. */
export interface ToolContext extends Omit<RunContext, "state">, Shared {
  /** The same for every attempt at one call, after a crash too. The call's undo has a key of its own. */
  idempotencyKey: string;
  /** Asks the run's model for a value that passes the schema. The call is logged, and counts against the run's budget. */
  generate<T>(prompt: Omit<Prompt, "key"> & { schema: ZodType<T> }): Promise<T>;
}

/** A call to the world. In its type, `Args` is what a caller gives, and `Input` is what the schema makes of it. */
export interface Tool<Input = unknown, Output = unknown, Args = unknown> {
  /** How plans, reviews and the log name it: 1 to 128 letters, digits, dots, dashes or underscores. */
  name: string;
  /** What it does, in plain words. Models read it, and so do people who are asked about a call. */
  description: string;
  /**
   * A write changes the world, so its intent is logged first and it is never blindly repeated. A read is taken on
   * trust.
   */
  effect: "read" | "write";
  /** The schema of its arguments, which are checked before each call. */
  input: z.ZodType<Input, Args>;
  /** The schema of what `run` gives. An output that does not fit fails the step. */
  output?: z.ZodType<Output>;
  /** Any one of these roles may call it. With none, anyone may. */
  roles?: readonly string[];
  /** Repeating `run` or `undo` with the same `idempotencyKey` has no further effect. Default: false. */
  idempotent?: boolean;
  /** For each attempt. A call that timed out is not tried again. Default: 30 seconds. */
  timeoutMs?: number;
  /** Further attempts after an error, for a read or an idempotent write. Default: 2. */
  retries?: number;
  /**
   * Makes the call. Throwing says that nothing was changed, unless a time-out, a 5xx or a misread reply leaves that
   * open.
   */
  run(input: Input, context: ToolContext): Output | Promise<Output>;
  /** Takes the write back. It is given the call's input and output. */
  undo?(input: Input, output: Output, context: ToolContext): unknown;
  /** Says whether a write was made, when its call gave no outcome. It is given that call's `idempotencyKey`. */
  lookup?(input: Input, context: ToolContext): LookedUp<NoInfer<Output>> | Promise<LookedUp<NoInfer<Output>>>;
  /** Business rules, which hold wherever the tool is called. Each passes only by giving `true`. */
  rules?: readonly ToolRule<NoInfer<Input>>[];
  /** The requester must agree to each call. A function words the question. */
  confirm?: boolean | Wording<NoInfer<Input>>;
  /** For the planner's dry runs. Pure: gives the next simulated state, or throws when a precondition fails. */
  simulate?(input: Input, state: unknown): { state: unknown; output?: unknown };
}

/** Declared as a method, so that a tool with any input still counts as a `Tool`. */
type Wording<Input> = { word(input: Input, context: RunContext): string | Promise<string> }["word"];

interface ToolRule<Input> {
  /** What must hold, such as "it is within 30 days". The log shows it. */
  name: string;
  /** Passes only by giving `true`. */
  check(input: Input, context: RunContext): boolean | Promise<boolean>;
  /** What the requester is told when the rule is not met. */
  message?: string | Wording<Input>;
}

type LookedUp<Output> = { made: true; output: Output } | { made: false };

/** One attempt of a tool, unless it sets `timeoutMs`. A write's outcome is then unknown. @limit Workflows */
const DEFAULT_TIMEOUT_MS = 30_000;
const LONGEST_TIMER_MS = 2 ** 31 - 1;

// Strict, because a misspelt `roles` or `undo` would otherwise remove a safeguard without a word.
export const toolSchema = z
  .strictObject(
    {
      ...definitionFields,
      effect: z.enum(["read", "write"]),
      input: jsonZodSchema,
      output: zodSchema.optional(),
      idempotent: z.boolean().optional(),
      timeoutMs: z.number().positive().max(LONGEST_TIMER_MS).optional(),
      retries: z.int().min(0).max(10).optional(),
      run: functionSchema,
      undo: functionSchema.optional(),
      lookup: functionSchema.optional(),
      rules: conditionsSchema,
      confirm: confirmSchema,
      simulate: functionSchema.optional(),
    },
    { error: (issue) => (issue.code === "invalid_type" ? "must be a tool, as made by defineTool" : undefined) },
  )
  .refine((tool) => tool.effect === "write" || !tool.undo, 'a read has nothing to undo. Set effect to "write"')
  .refine((tool) => tool.effect === "write" || !tool.lookup, 'a read has no outcome to look up. Set effect to "write"')
  .refine(
    (tool) => tool.effect === "read" || tool.idempotent || !tool.retries,
    "a write can be retried only if it is idempotent",
  );

/** Checks a tool's definition, and infers its types. */
export function defineTool<Input, Output, Args>(
  tool: Omit<Tool<Input, Output, Args>, "input" | "output"> & { input: ZodType<Input, Args>; output?: ZodType<Output> },
): Tool<Input, Output, Args> {
  validate(toolSchema, tool, labelOf("tool", tool), "invalid_definition");
  return { ...tool } as Tool<Input, Output, Args>;
}

/** Whether a call can be made again when it is not known how an earlier attempt ended. */
export function isRepeatable(tool: Tool): boolean {
  return tool.effect === "read" || tool.idempotent === true;
}

export function timeoutOf(tool: Tool): number {
  return tool.timeoutMs ?? DEFAULT_TIMEOUT_MS;
}

import { z } from "zod";
import { PRIORITIES, type Priority, prioritySchema } from "../core/review.js";
import type { RunContext } from "./context.js";
import { conditionsSchema, confirmSchema, functionSchema } from "./definition.js";
import { type Tool, toolSchema } from "./tool.js";

/** What the functions of a step or a workflow are given. */
export interface StepContext<Input = unknown, Outputs = Record<string, unknown>> extends RunContext {
  /** The workflow's input, as its schema gave it. */
  input: Input;
  /** The outputs of earlier steps, by step name. A step that was skipped has none. */
  results: Outputs;
}

/** Logged by name. It passes only by giving `true`. */
export interface Condition<Context, Args = unknown> {
  /** What must hold, such as "the order is paid". The log shows it. */
  name: string;
  /** Passes only by giving `true`. `args` are as the tool will get them, after any edit by a reviewer. */
  check(context: Context, args: Args): boolean | Promise<boolean>;
  /** What the requester is told when it fails. */
  message?: string | Wording<Context>;
}

export type Wording<Context> = { word(context: Context): string | Promise<string> }["word"];

export interface ReviewOptions<Context = StepContext> {
  /** Default: "medium", which also stands in for a function that fails. */
  priority?: Priority | ((context: Context) => Priority | Promise<Priority>);
  /** With "skip", a reviewer's rejection skips the step and the run goes on. An expiry never does. Default: "stop". */
  onReject?: "stop" | "skip";
  /** A reviewer must also hold one of these, to see the review and to decide it. Default: any reviewer may. */
  roles?: readonly string[];
  /** What the requester is told while the review is open. */
  message?: string | Wording<Context>;
  /** What the reviewer reads: who asks for what, and why. Default: the call in words. */
  summary?: string | Wording<Context>;
  /**
   * The arguments that a reviewer may change. Write their limits on a condition's `args`, or in the tool's `rules`.
   * Default: those that come straight from the workflow's input.
   */
  editable?: readonly string[];
  /** An approval that nobody gives in this time stops the run. Default: it waits. */
  expiresInMs?: number;
}

/** The functions that decide whether and how a tool is called. */
export interface Safeguards<Context, Args = unknown, Output = unknown, Parsed = unknown> {
  /** The step is skipped when this gives false. */
  when?(context: Context): boolean | Promise<boolean>;
  /** Gives the tool's arguments. */
  args(context: Context): Args | Promise<Args>;
  /** Preconditions: what must be true of the world. */
  require?: readonly Condition<Context, Parsed>[];
  /** Business rules: what policy allows. */
  rules?: readonly Condition<Context, Parsed>[];
  /** The requester must agree to the call. A function words the question. */
  confirm?: boolean | Wording<Context>;
  /** A reviewer must approve the call when this gives true. */
  approval?(context: Context): boolean | Promise<boolean>;
  /** How that review is put to a reviewer. */
  review?: ReviewOptions<Context>;
  /** Checks the call's output, or the world after it. Unless it gives true, the call is undone. */
  verify?(output: Output, context: Context): boolean | Promise<boolean>;
}

export interface WorkflowStep extends Safeguards<StepContext> {
  /** Its key in `results`. No two steps of a workflow may share one. */
  name: string;
  /** What it calls. */
  tool: Tool;
}

export const workflowStepSchema = z.strictObject({
  name: z.string().trim().min(1).max(128),
  tool: toolSchema,
  when: functionSchema.optional(),
  args: functionSchema,
  require: conditionsSchema,
  rules: conditionsSchema,
  confirm: confirmSchema,
  approval: functionSchema.optional(),
  review: z
    .strictObject({
      priority: z
        .union([prioritySchema, functionSchema], { error: `must be a function, or one of ${PRIORITIES.join(", ")}` })
        .optional(),
      message: z.union([z.string().trim().min(1), functionSchema]).optional(),
      summary: z.union([z.string().trim().min(1), functionSchema]).optional(),
      editable: z.array(z.string().min(1)).optional(),
      roles: z.array(z.string().min(1)).min(1, "must name a role. Leave it out to let any reviewer decide").optional(),
      onReject: z.enum(["stop", "skip"]).optional(),
      expiresInMs: z.number().positive().optional(),
    })
    .optional(),
  verify: functionSchema.optional(),
});

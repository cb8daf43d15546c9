// A workflow, and the steps of it that are more than one call of a tool.
import { z } from "zod";
import { nameSchema } from "../core/name.js";
import { definitionFields, functionSchema } from "./definition.js";
import { jsonZodSchema } from "./json-schema.js";
import { type StepContext, type Wording, type WorkflowStep, workflowStepSchema } from "./workflow-step.js";

/** The most items that one `each` step takes. @limit Workflows */
export const MAX_ITEMS = 1000;
/** The most items of an `each` step that are taken at once. @limit Workflows */
export const MAX_CONCURRENCY = 100;
/** How many levels deep `parallel` steps and workflows may lie within one another. @limit Workflows */
export const MAX_NESTING = 8;
/** The longest sleep, and the longest time-out of a wait. @limit Workflows */
export const MAX_WAIT_MS = 3650 * 86_400_000;

/** A value, or a function that works it out when the step is reached. */
type Given<Context, Value> = Value | { give(context: Context): Value | Promise<Value> }["give"];

export interface Named<Context = StepContext> {
  /** Its output stands under this name in `results`. */
  name: string;
  /** The step is skipped when this gives false. */
  when?(context: Context): boolean | Promise<boolean>;
}

export interface Each<Context = StepContext, Item = unknown> {
  /** The step is taken once for each of these. Its functions, but for `when`, are also given `item` and `index`. */
  each(context: Context): readonly Item[] | Promise<readonly Item[]>;
  /** How many items are taken at once. Default: 1. */
  concurrency?: number;
}

export interface WaitFor<Context = StepContext, Schema = z.ZodType> {
  /** The topic that the message is published on. */
  topic: string;
  /** The step waits for a message that is published with this key. */
  key(context: Context): string | number | Promise<string | number>;
  /** After this long the run goes on, and the step has no output. Default: it waits until it is cancelled. */
  timeoutMs?: Given<Context, number>;
  /** What a message must look like. One that does not is refused when it is published. */
  schema?: Schema;
  /** The roles that may wake it, beside admins and tools. Default: the `publishers` of the topic's triggers. */
  publishers?: readonly string[];
}

export interface Ask<Context = StepContext, Schema = z.ZodType> {
  /** What the requester is asked. */
  question: string | Wording<Context>;
  /** What the requester's reply is parsed with. */
  schema: Schema;
  /** After this long the run goes on, and the step has no output. Default: it waits until it is cancelled. */
  timeoutMs?: Given<Context, number>;
}

export interface NestedStep extends Named {
  /** Its steps are taken as part of this run, and undone with it. The step's output is their outputs, by name. */
  workflow: Workflow;
  /** The nested workflow's input. */
  args(context: StepContext): unknown;
}

export interface ParallelStep extends Named {
  /** These steps are taken at the same time. None of them sees another's output. */
  parallel: readonly FlowStep[];
}

export interface SleepStep extends Named {
  /** How long the run waits, in milliseconds. */
  sleep: Given<StepContext, number>;
}

export type WaitStep = SleepStep | (Named & { waitFor: WaitFor }) | (Named & { ask: Ask });
export type EachStep = (WorkflowStep | NestedStep) & Each;
export type FlowStep = WorkflowStep | NestedStep | EachStep | ParallelStep | WaitStep;

/**
 * `_Args` is what a step that nests it must give, and `_Outputs` is what that step then has in `results`. No member uses
 * them, so that any workflow can still be assigned to any other.
 */
export interface Workflow<_Args = unknown, _Outputs = unknown> {
  readonly name: string;
  readonly description: string;
  readonly version?: number | string;
  readonly examples: readonly string[];
  readonly input: z.ZodType;
  readonly roles?: readonly string[];
  /** Every call that it can make, those inside other steps included. */
  readonly steps: readonly WorkflowStep[];
  /** Its steps as they were given, if any of them is more than a call. */
  readonly flow?: readonly FlowStep[];
  readonly confirm?: boolean | Wording<StepContext>;
  answer?(context: StepContext): string | Promise<string>;
  /** Whether any of its steps is a write. */
  readonly writes: boolean;
  /** Changes with its structure and its version, and not with its wording or the insides of its functions. */
  readonly fingerprint: string;
}

export const workflowValueSchema = z.custom<Workflow>(
  (value) => Object(value).fingerprint,
  "must be made by defineWorkflow",
);

const NOT_YET_DEFINED = "must be made by defineWorkflow before it is nested, so workflows cannot form a cycle";
const named = workflowStepSchema.pick({ name: true, when: true }).shape;
const each = { each: functionSchema, concurrency: z.int().min(1).max(MAX_CONCURRENCY).optional() };
const duration = z.union(
  [z.number().min(0, "lies in the past. Give the milliseconds to wait").max(MAX_WAIT_MS), functionSchema],
  "must be milliseconds from now, which cannot lie in the past or over ten years ahead, or a function that gives them",
);
const nested = z.strictObject({
  ...named,
  workflow: z.custom((value) => workflowValueSchema.safeParse(value).success, NOT_YET_DEFINED),
  args: functionSchema,
});

/** By the field that marks each kind. A step with none of them calls a tool. */
export const STEP_SCHEMAS = {
  parallel: z.strictObject({ ...named, parallel: z.array(z.unknown()).min(1, "must hold at least one step") }),
  sleep: z.strictObject({ ...named, sleep: duration }),
  waitFor: z.strictObject({
    ...named,
    waitFor: z.strictObject({
      topic: nameSchema,
      key: functionSchema,
      timeoutMs: duration.optional(),
      schema: jsonZodSchema.optional(),
      publishers: definitionFields.roles,
    }),
  }),
  ask: z.strictObject({
    ...named,
    ask: z.strictObject({
      question: z.union([z.string().trim().min(1), functionSchema], "must be text, or a function that words it"),
      schema: jsonZodSchema,
      timeoutMs: duration.optional(),
    }),
  }),
  workflow: nested,
};

export function schemaOfStep(step: object): z.ZodType<{ name: string }> {
  if ("each" in step) return "workflow" in step ? nested.extend(each) : workflowStepSchema.extend(each);
  return Object.entries(STEP_SCHEMAS).find(([field]) => field in step)?.[1] ?? workflowStepSchema;
}

export function isCall(step: FlowStep): step is WorkflowStep {
  return "tool" in step && !("each" in step);
}

export function isWait(step: FlowStep): step is WaitStep {
  return "sleep" in step || "waitFor" in step || "ask" in step;
}

/** The step as it is taken for one item. */
export function bodyOf({ each: _each, concurrency: _concurrency, when: _when, ...body }: EachStep): FlowStep {
  return body;
}

/** What stands as a step's `tool` in a Result. */
export function kindOf(step: FlowStep): string {
  return "tool" in step ? step.tool.name : (Object.keys(STEP_SCHEMAS).find((field) => field in step) ?? "");
}

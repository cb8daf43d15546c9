import { z } from "zod";
import { FourfoldError, validate } from "../core/errors.js";
import { fingerprint } from "../core/json.js";
import { isAllowed, type Principal } from "../core/principal.js";
import { definitionFields, functionSchema, labelOf } from "./definition.js";
import { inputJsonSchema, jsonZodSchema } from "./json-schema.js";
import type { Tool } from "./tool.js";
import {
  type Results,
  type StepContext,
  type TypedSteps,
  type WorkflowStep,
  workflowStepSchema,
} from "./workflow-step.js";

export interface WorkflowDefinition<Input, Names extends readonly string[], Tools extends readonly Tool[]> {
  name: string;
  description: string;
  /** Requests that should start it, as users would word them. */
  examples?: readonly string[];
  input: z.ZodType<Input>;
  /** Any one of these roles may start it. With none, anyone may. */
  roles?: readonly string[];
  steps: TypedSteps<Input, Names, Tools>;
  /** Words the answer of a completed run. */
  answer?(context: NoInfer<StepContext<Input, Results<Names, Tools>>>): string | Promise<string>;
}

export interface Workflow {
  readonly name: string;
  readonly description: string;
  readonly examples: readonly string[];
  readonly input: z.ZodType;
  readonly roles?: readonly string[];
  readonly steps: readonly WorkflowStep[];
  answer?(context: StepContext): string | Promise<string>;
  /** Whether any of its steps is a write. */
  readonly writes: boolean;
  /** Changes with whatever decides which calls are made, and not with wording or with the insides of a tool. */
  readonly fingerprint: string;
}

const workflowSchema = z.strictObject({
  ...definitionFields,
  examples: z.array(z.string().trim().min(1)).default([]),
  input: jsonZodSchema,
  steps: z.array(z.unknown()).min(1, "must hold at least one step"),
  answer: functionSchema.optional(),
  // Present when a workflow is spread into a new definition. Both are worked out afresh.
  writes: z.unknown().optional(),
  fingerprint: z.unknown().optional(),
});

/** Checks a workflow's definition, and infers the types of its steps' functions. */
export function defineWorkflow<Input, const Names extends readonly string[], Tools extends readonly Tool[]>(
  definition: WorkflowDefinition<Input, Names, Tools>,
): Workflow {
  const label = labelOf("workflow", definition);
  const { examples, steps: given } = validate(workflowSchema, definition, label, "invalid_definition");
  const steps = checkedSteps(given, label);
  const { name, description, input, roles } = definition;
  return {
    name,
    description,
    examples,
    input,
    roles,
    steps,
    answer: definition.answer as Workflow["answer"],
    writes: steps.some(({ tool }) => tool.effect === "write"),
    fingerprint: fingerprint({ input: inputJsonSchema(input), roles, steps: steps.map(outline) }),
  };
}

/** Whether the principal holds the roles of the workflow, and of every tool that it is sure to call. */
export function mayRun(principal: Principal, workflow: Workflow): boolean {
  return (
    isAllowed(principal, workflow.roles) &&
    workflow.steps.every((step) => step.when !== undefined || isAllowed(principal, step.tool.roles))
  );
}

function checkedSteps(steps: unknown[], workflow: string): WorkflowStep[] {
  const names = new Set<string>();
  return steps.map((step, index) => {
    const label = `${labelOf("step", step, String(index + 1))} of ${workflow}`;
    const { name } = validate(workflowStepSchema, step, label, "invalid_definition");
    if (names.has(name)) {
      throw new FourfoldError("invalid_definition", `Invalid ${label}: an earlier step has that name. Rename one.`);
    }
    names.add(name);
    return { ...(step as WorkflowStep) };
  });
}

function outline({
  name,
  tool,
  when,
  args,
  require = [],
  rules = [],
  approval,
  review,
  verify,
}: WorkflowStep): unknown {
  return {
    name,
    tool: [tool.name, tool.effect, tool.idempotent ?? false, tool.roles, inputJsonSchema(tool.input), !!tool.undo],
    conditions: [require, rules].map((list) => list.map((each) => [each.name, sourceOf(each.check)])),
    functions: [when, args, approval, verify].map(sourceOf),
    onReject: review?.onReject ?? "stop",
  };
}

// Layout is left out, so that reformatting a file does not hold up the runs that wait.
function sourceOf(code: unknown): string {
  return String(code).replace(/[\s;]/g, "").replaceAll("'", '"');
}

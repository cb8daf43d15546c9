import { z } from "zod";
import { FourfoldError, validate } from "../core/errors.js";
import type { ZodType } from "../core/json-schema.js";
import { isAllowed, type Principal } from "../core/principal.js";
import { confirmSchema, definitionFields, functionSchema, labelOf } from "./definition.js";
import { workflowFingerprint } from "./identity.js";
import { jsonZodSchema } from "./json-schema.js";
import {
  type Inferred,
  type Results,
  type StepContext,
  type TypedSteps,
  type Wording,
  type WorkflowStep,
  workflowStepSchema,
} from "./workflow-step.js";

export interface WorkflowDefinition<
  Input,
  Names extends Inferred["names"],
  Tools extends Inferred["tools"],
  Fields extends Inferred["fields"] = [],
  OnRejects extends Inferred["onRejects"] = [],
> {
  /** What `execute`, triggers and MCP clients call it. */
  name: string;
  /** What it does, in plain words. The router matches requests against it. */
  description: string;
  /** Raise it when its functions come to mean something else. A change of structure is seen without it. */
  version?: number | string;
  /** Requests that should start it, as users would word them. */
  examples?: readonly string[];
  /** The schema of its input. A field that a request leaves out is asked for. */
  input: z.ZodType<Input>;
  /** Any one of these roles may start it. With none, anyone may. */
  roles?: readonly string[];
  /** Its [steps](#steps), in order. If one fails, those before it are undone. */
  steps: TypedSteps<Input, Names, Tools, Fields, OnRejects>;
  /** The requester must agree before its first write. A function words the question, and has the results so far. */
  confirm?: boolean | Wording<NoInfer<StepContext<Input, Partial<Results<Names, Tools, Fields, OnRejects>>>>>;
  /** Words the answer of a completed run. */
  answer?(context: NoInfer<StepContext<Input, Results<Names, Tools, Fields, OnRejects>>>): string | Promise<string>;
}

export interface Workflow {
  readonly name: string;
  readonly description: string;
  readonly version?: number | string;
  readonly examples: readonly string[];
  readonly input: z.ZodType;
  readonly roles?: readonly string[];
  readonly steps: readonly WorkflowStep[];
  readonly confirm?: boolean | Wording<StepContext>;
  answer?(context: StepContext): string | Promise<string>;
  /** Whether any of its steps is a write. */
  readonly writes: boolean;
  /** Changes with its structure and its version, and not with its wording or the insides of its functions. */
  readonly fingerprint: string;
}

const workflowSchema = z.strictObject({
  ...definitionFields,
  version: z
    .union([z.int().nonnegative(), z.string().min(1).max(64)], 'must be a whole number, or a text such as "1.2"')
    .optional(),
  examples: z.array(z.string().trim().min(1)).default([]),
  input: jsonZodSchema,
  steps: z.array(z.unknown()).min(1, "must hold at least one step"),
  confirm: confirmSchema,
  answer: functionSchema.optional(),
  // Present when a workflow is spread into a new definition. Both are worked out afresh.
  writes: z.unknown().optional(),
  fingerprint: z.unknown().optional(),
});

/** Checks a workflow's definition, and infers the types of its steps' functions. */
export function defineWorkflow<
  Input,
  const Names extends Inferred["names"],
  Tools extends Inferred["tools"],
  Fields extends Inferred["fields"] = [],
  const OnRejects extends Inferred["onRejects"] = [],
>(
  definition: Omit<WorkflowDefinition<Input, Names, Tools, Fields, OnRejects>, "input"> & { input: ZodType<Input> },
): Workflow {
  const label = labelOf("workflow", definition);
  const { examples, input, steps: given } = validate(workflowSchema, definition, label, "invalid_definition");
  const steps = checkedSteps(given, label);
  const { name, description, version, roles } = definition;
  return {
    name,
    description,
    version,
    examples,
    input,
    roles,
    steps,
    confirm: definition.confirm as Workflow["confirm"],
    answer: definition.answer as Workflow["answer"],
    writes: steps.some(({ tool }) => tool.effect === "write"),
    fingerprint: workflowFingerprint({ version, input, roles, steps, confirm: definition.confirm }),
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

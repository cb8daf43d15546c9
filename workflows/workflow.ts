import { z } from "zod";
import { validate } from "../core/errors.js";
import type { ZodType } from "../core/json-schema.js";
import { isAllowed, type Principal } from "../core/principal.js";
import { confirmSchema, definitionFields, functionSchema, labelOf } from "./definition.js";
import { callsIn, checkedSteps, childrenOf, flowOf, requireFinite } from "./flow.js";
import { workflowFingerprint } from "./identity.js";
import { jsonZodSchema } from "./json-schema.js";
import { type FlowStep, isCall, type Workflow } from "./step-kinds.js";
import type { Inferred, Inferring, Results, TypedSteps } from "./typed-steps.js";
import type { StepContext, Wording } from "./workflow-step.js";

export interface WorkflowDefinition<Input, Steps, Outputs> {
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
  steps: Steps;
  /** The requester must agree before its first write. A function words the question, and has the results so far. */
  confirm?: boolean | Wording<NoInfer<StepContext<Input, Partial<Outputs>>>>;
  /** Words the answer of a completed run. */
  answer?(context: NoInfer<StepContext<Input, Outputs>>): string | Promise<string>;
}

export type { Workflow };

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
  // Present when a workflow is spread into a new definition. They are worked out afresh.
  flow: z.array(z.unknown()).optional(),
  writes: z.unknown().optional(),
  fingerprint: z.unknown().optional(),
});

/** The flow that each list of calls was made from, for a workflow that is spread into a new definition. */
const flows = new WeakMap<object, readonly FlowStep[]>();

/**
 * Checks a workflow's definition, and infers the types of its steps' functions. The compiler settles a type parameter
 * once, so the items of each of the first twelve steps have one of their own.
 */
export function defineWorkflow<
  Input,
  const Names extends Inferred["names"],
  Tools extends Inferred["tools"],
  Fields extends Inferred["fields"] = [],
  const OnRejects extends Inferred["onRejects"] = [],
  const Details extends Inferred["details"] = [],
  Args = unknown,
  Item1 = unknown,
  Item2 = unknown,
  Item3 = unknown,
  Item4 = unknown,
  Item5 = unknown,
  Item6 = unknown,
  Item7 = unknown,
  Item8 = unknown,
  Item9 = unknown,
  Item10 = unknown,
  Item11 = unknown,
  Item12 = unknown,
>(
  definition: Omit<
    WorkflowDefinition<
      Input,
      | ([Input, Names] extends [never, never] ? Inferring<Names, Fields, OnRejects, Details> : never)
      | TypedSteps<
          Input,
          Names,
          Tools,
          Fields,
          OnRejects,
          Details,
          [Item1, Item2, Item3, Item4, Item5, Item6, Item7, Item8, Item9, Item10, Item11, Item12]
        >,
      Results<Names, Tools, Fields, OnRejects, Details>
    >,
    "input"
  > & { input: ZodType<Input, Args> },
): Workflow<Args, Results<Names, Tools, Fields, OnRejects, Details>> {
  const label = labelOf("workflow", definition);
  const given = { ...definition, steps: flows.get(Object(definition?.steps)) ?? definition?.steps };
  const { examples, input, ...checked } = validate(workflowSchema, given, label, "invalid_definition");
  const { name, description, version, roles, confirm, answer } = definition as Pick<
    Workflow,
    "name" | "description" | "version" | "roles" | "confirm" | "answer"
  >;
  const flow = checkedSteps(checked.steps, label);
  requireFinite(flow, [name]);
  const shape = flow.every(isCall) ? { steps: flow } : { steps: callsIn(flow), flow };
  if (shape.flow) flows.set(shape.steps, flow);
  return {
    ...{ name, description, version, examples, input, roles, ...shape, confirm, answer },
    writes: shape.steps.some(({ tool }) => tool.effect === "write"),
    fingerprint: workflowFingerprint({ version, input, roles, ...shape, confirm }),
  };
}

/** Whether the principal holds the roles of the workflow, and of every tool and workflow that it is sure to call. */
export function mayRun(principal: Principal, workflow: Workflow): boolean {
  return isAllowed(principal, workflow.roles) && flowOf(workflow).every((step) => !barrier(principal, step));
}

/** The tool or workflow in this step that the principal would be sure to meet, and may not use. */
export function barrier(principal: Principal, step: FlowStep): { roles?: readonly string[] } | undefined {
  if (step.when) return undefined;
  const own = "tool" in step ? step.tool : "workflow" in step ? step.workflow : undefined;
  if (own && !isAllowed(principal, own.roles)) return own;
  return childrenOf(step)
    .map((child) => barrier(principal, child))
    .find(Boolean);
}

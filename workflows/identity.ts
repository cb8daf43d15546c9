import { z } from "zod";
import { canonicalJson, fingerprint } from "../core/json.js";
import type { FlowStep, WaitFor } from "./step-kinds.js";
import type { Tool } from "./tool.js";
import type { WorkflowStep } from "./workflow-step.js";

interface Definition {
  version?: number | string;
  input: z.ZodType;
  roles?: readonly string[];
  steps: readonly WorkflowStep[];
  flow?: readonly FlowStep[];
  confirm?: unknown;
}

/** A workflow's structure and version. Source text is left out, since every compiler and bundler gives another. */
export function workflowFingerprint({ version, input, roles, steps, flow, confirm }: Definition): string {
  return fingerprint({
    version: version?.toString(),
    input: shapeOf(input),
    roles: asSet(roles),
    confirms: confirm ? true : undefined,
    steps: (flow ?? steps).map(structureOf),
  });
}

/** How long a step waits, who may wake it and how many items it takes at once can change while runs wait. */
function structureOf(step: FlowStep): object {
  const each = "each" in step || undefined;
  if ("tool" in step) {
    const { name, tool, when, require = [], rules = [], confirm, approval, review, verify } = step;
    return {
      ...{ name, each, tool: toolFingerprint(tool) },
      confirms: confirm ? true : undefined,
      conditions: [require, rules].map((list) => asSet(list.map((condition) => condition.name))),
      has: [when, approval, verify].map(Boolean),
      onReject: review?.onReject ?? "stop",
    };
  }
  const named = { name: step.name, each, has: [Boolean(step.when)] };
  if ("workflow" in step) return { ...named, workflow: step.workflow.fingerprint };
  if ("parallel" in step) return { ...named, parallel: step.parallel.map(structureOf) };
  if ("ask" in step) return { ...named, ask: shapeOf(step.ask.schema) };
  if ("sleep" in step) return { ...named, sleeps: true };
  return { ...named, topic: step.waitFor.topic, message: step.waitFor.schema && shapeOf(step.waitFor.schema) };
}

/** The same for waits that take the same messages from the same publishers, whatever their steps are called. */
export function listenerId({ publishers, schema }: WaitFor): string {
  return fingerprint([publishers ? asSet(publishers) : null, schema ? shapeOf(schema) : null]).slice(0, 16);
}

export function toolFingerprint({
  name,
  effect,
  idempotent = false,
  roles,
  input,
  undo,
  confirm,
  rules = [],
}: Tool): string {
  const guards = [...(confirm ? [true] : []), ...asSet(rules.map((rule) => rule.name))];
  return fingerprint([name, effect, idempotent, asSet(roles), shapeOf(input), Boolean(undo), ...guards]);
}

/** Whether a run that began under this fingerprint began under this definition. */
export function hasFingerprint(workflow: Definition & { fingerprint: string }, stored: string | undefined): boolean {
  if (stored === workflow.fingerprint) return true;
  return workflow.version === undefined && !workflow.flow && stored === sourceFingerprint(workflow);
}

/** What a schema accepts, without its descriptions, its defaults or the order of its fields. */
function shapeOf(schema: z.ZodType): unknown {
  return z.toJSONSchema(schema, {
    io: "input",
    unrepresentable: "any",
    metadata: z.registry(),
    override({ jsonSchema }) {
      delete jsonSchema.default;
      jsonSchema.required &&= asSet(jsonSchema.required);
      jsonSchema.enum &&= asSet(jsonSchema.enum);
    },
  });
}

function asSet<T>(items: readonly T[] = []): T[] {
  return items.toSorted((a, b) => (canonicalJson(a) < canonicalJson(b) ? -1 : 1));
}

/** The fingerprint that runs stored with schema 8 hold. They may wait for ever, so what goes into it can never change. */
function sourceFingerprint({ input, roles, steps }: Definition): string {
  const inputJsonSchema = (schema: z.ZodType): unknown =>
    z.toJSONSchema(schema, { io: "input", unrepresentable: "any" });
  const sourceOf = (code: unknown): string => String(code).replace(/[\s;]/g, "").replaceAll("'", '"');
  return fingerprint({
    input: inputJsonSchema(input),
    roles,
    steps: steps.map(({ name, tool, when, args, require = [], rules = [], approval, review, verify }) => ({
      name,
      tool: [tool.name, tool.effect, tool.idempotent ?? false, tool.roles, inputJsonSchema(tool.input), !!tool.undo],
      conditions: [require, rules].map((list) => list.map((each) => [each.name, sourceOf(each.check)])),
      functions: [when, args, approval, verify].map(sourceOf),
      onReject: review?.onReject ?? "stop",
    })),
  });
}

import { isAsyncFunction } from "node:util/types";
import { z } from "zod";
import { type PatternDefinition, usablePatterns } from "../../agents/registered/definition.js";
import { FourfoldError, validate } from "../../core/errors.js";
import { nameSchema } from "../../core/name.js";
import { ADMIN, type Principal } from "../../core/principal.js";
import { isBuiltIn, type Pattern, patternSchema } from "../../core/route.js";
import { requestSchema } from "../../core/task.js";
import { definitionFields, functionSchema, labelOf } from "../../workflows/definition.js";
import { mayRun, type Workflow } from "../../workflows/workflow.js";
import { standardKey, type VerifyWebhook } from "./signatures.js";

/** What a trigger's functions are given. */
export interface TriggerEvent {
  /** A webhook's body, what was published, an entry's new value, or a schedule's `{ at }`. */
  data: unknown;
  /** Of a webhook, by lower-case name. Its signature does not cover them. */
  headers?: Record<string, string>;
  /** Of a change of state. */
  key?: string;
  /** Of a change of state: the value before it. After a deletion, `data` is undefined. */
  previous?: unknown;
}

export type TriggerSource =
  | {
      /** Takes signed deliveries at `POST /v1/webhooks/NAME`. A function checks one, and gives its id or undefined. */
      webhook: "github" | "standard";
      /** What "github" and "standard" deliveries are signed with. A missing one is refused at start. */
      secret: string | undefined;
    }
  | { webhook: VerifyWebhook }
  | {
      /** A schedule, such as "0 9 * * 1-5". */
      cron: string;
      /** Of the schedule, such as "Europe/Paris". Default: UTC. */
      timezone?: string;
    }
  | {
      /** Starts a run for each message that is published on this topic. */
      topic: string;
      /** The roles that may publish on it, besides admins and the config's own tools. */
      publishers?: readonly string[];
    }
  | {
      /** Starts a run for each change in this scope of the shared state. */
      state: string;
      /** Only for changes of this key. */
      key?: string;
    };

/**
 * Starts runs by itself. Its functions are synchronous, since they run inside the transaction that sets the trigger
 * off.
 */
export interface Trigger {
  /** Its runs have the principal `trigger:NAME`. */
  name: string;
  /** What sets it off: one of `webhook`, `cron`, `topic` and `state`. */
  on: TriggerSource;
  /** Nothing starts when this gives false. */
  when?(event: TriggerEvent): boolean;
  /** The workflow to start. Give this or `request`. */
  workflow?: string;
  /** The workflow's input. Default: the event's data. */
  input?(event: TriggerEvent): unknown;
  /** The request to start, in plain language. */
  request?: string | ((event: TriggerEvent) => string);
  /** Keeps the request from being routed elsewhere, whatever words an event puts into it. */
  pattern?: Pattern;
  /** The roles of the run's principal, never "admin". Default: none. */
  roles?: readonly string[];
}

const secret = z.string("is missing. Is its environment variable set?").min(1, "is empty");
const SOURCES = {
  webhook: z.discriminatedUnion(
    "webhook",
    [
      z.strictObject({ webhook: z.literal("github"), secret }),
      z.strictObject({
        webhook: z.literal("standard"),
        secret: secret.refine(standardKey, 'must be "whsec_" and base64'),
      }),
    ],
    'must be "github", "standard" or a function',
  ),
  cron: z.strictObject({ cron: z.string().trim().min(1), timezone: z.string().min(1).optional() }),
  topic: z.strictObject({ topic: nameSchema, publishers: definitionFields.roles }),
  state: z.strictObject({ state: nameSchema, key: nameSchema.optional() }),
};
const ownWebhookSchema = z.strictObject({ webhook: functionSchema });

const triggerSchema = z
  .strictObject({
    name: definitionFields.name,
    on: z.looseObject({}),
    when: syncFunction().optional(),
    workflow: z.string().optional(),
    input: syncFunction().optional(),
    request: z.union([requestSchema, syncFunction()]).optional(),
    pattern: patternSchema.optional(),
    roles: definitionFields.roles.refine(
      (roles) => !roles?.includes(ADMIN),
      `cannot hold "${ADMIN}". Name only what it needs`,
    ),
  })
  .refine(
    ({ workflow, request }) => (workflow === undefined) !== (request === undefined),
    "give a workflow or a request",
  )
  .refine(({ workflow, input }) => workflow !== undefined || !input, "input goes with a workflow")
  .refine(({ request, pattern }) => request !== undefined || !pattern, "pattern goes with a request");

export function validateTriggers(
  triggers: readonly Trigger[],
  workflows: readonly Workflow[],
  patterns: readonly PatternDefinition[],
): void {
  for (const trigger of triggers) {
    const label = labelOf("trigger", trigger);
    const { on } = validate(triggerSchema, trigger, label, "invalid_definition");
    const source = Object.entries(SOURCES).find(([kind]) => kind in on)?.[1];
    if (!source) throw invalidTrigger(trigger, `"on" must hold one of ${Object.keys(SOURCES).join(", ")}.`);
    validate<unknown>(typeof on.webhook === "function" ? ownWebhookSchema : source, on, label, "invalid_definition");

    const { pattern } = trigger;
    if (
      pattern &&
      !isBuiltIn(pattern) &&
      !usablePatterns(patterns, principalOf(trigger)).some(({ name }) => name === pattern)
    )
      throw invalidTrigger(
        trigger,
        `there is no pattern "${pattern}" that its roles let it use. Check patterns and roles.`,
      );
    if (trigger.workflow === undefined) continue;
    const workflow = workflows.find(({ name }) => name === trigger.workflow);
    if (!workflow) throw invalidTrigger(trigger, `there is no workflow "${trigger.workflow}". Add it to workflows.`);
    if (!mayRun(principalOf(trigger), workflow)) {
      throw invalidTrigger(trigger, `its roles do not let it run "${workflow.name}". Add the roles that this takes.`);
    }
  }
}

export function principalOf({ name, roles = [] }: Trigger): Principal {
  return { id: `trigger:${name}`, roles: [...roles] };
}

export function invalidTrigger({ name }: Trigger, problem: string): FourfoldError {
  return new FourfoldError("invalid_definition", `Invalid trigger "${name}": ${problem}`);
}

function syncFunction(): z.ZodType {
  return functionSchema.refine((given) => !isAsyncFunction(given), "cannot be async. Look things up in the workflow");
}

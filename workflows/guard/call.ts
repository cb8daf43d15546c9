import type { z } from "zod";
import type { ConsentRequest } from "../../core/consent.js";
import type { Deadline } from "../../core/deadline.js";
import type { CallSite } from "../../core/edit.js";
import type { ReviewRequest, Verdict } from "../../core/review.js";
import type { Run } from "../../core/run.js";
import type { Step } from "../../core/step.js";
import type { Path } from "../../core/typed-json.js";
import { runContext } from "../context.js";
import type { Scope } from "../scope.js";
import type { StepContext, WorkflowStep } from "../workflow-step.js";

/** A step that is about to be taken. */
export interface Call extends Omit<WorkflowStep, "require" | "approval"> {
  /** As a step's, and also given the arguments as the tool will get them. */
  require?: readonly CallCondition[];
  approval?(context: StepContext, args: unknown): boolean | Promise<boolean>;
  /** Names the call within its run, as for `Run.observe`. */
  key: string;
  /** Where it stands in its workflow or plan. It keeps its place when it is taken again after a yes, under another key. */
  place?: string;
  /** The place of its workflow, if the requester must agree to that as a whole. */
  confirmedWith?: string;
  /** What the step's functions are told. Each gets a fresh copy, so none can change what a later one sees. */
  scope?(): Scope;
  /** The values in the scope that a schema has parsed. */
  parsed?: Parsed[];
  /** What `args` gives, where that is data and not a user's code. A replay compares it with the recording. */
  proposed?: unknown;
  /** The use of a workflow that it belongs to. */
  within?: CallSite["workflow"];
  inner?: CallSite["inner"];
}

export interface CallCondition {
  name: string;
  check(context: StepContext, args: unknown): boolean | Promise<boolean>;
  message?: string | ((context: StepContext, args: unknown) => string | Promise<string>);
}

export interface Parsed {
  schema: z.ZodType;
  /** Its place in the step's context. */
  at: Path;
  /** What the schema was given, if that is known. */
  given?: unknown;
}

/** With `review` set, the step is not over: get the verdict, and make the same call again. */
export interface CallResult {
  step: Step;
  review?: ReviewRequest;
  /** The call waits for the requester's yes. Its pattern asks, since that knows which calls could be asked with it. */
  needsConsent?: true;
}

/** Where a run stands. */
export interface Progress {
  steps: readonly Step[];
  /** By the keys of their reviews. */
  verdicts: Readonly<Record<string, Verdict>>;
  /** What the requester has said yes to, oldest first. */
  consents?: readonly ConsentRequest[];
}

export function stepContext(run: Run, { scope }: Pick<Call, "scope">, deadline: Deadline): StepContext {
  return Object.assign(runContext(run, deadline), scope?.() ?? { input: undefined, results: {} });
}

export function plannedStep({ key, name, tool }: Call): Step {
  return { key, name, tool: tool.name, effect: tool.effect, status: "planned", checks: [] };
}

export function idempotencyKey(run: Run, key: string): string {
  return `${run.id}:${key}`;
}

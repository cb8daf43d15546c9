import { z } from "zod";
import { requirePattern } from "../agents/registered/definition.js";
import { FourfoldError, messageOf, validate } from "../core/errors.js";
import { asStored } from "../core/json.js";
import { toJsonSchema, type ZodType } from "../core/json-schema.js";
import { isAuditable, type Route } from "../core/route.js";
import {
  type GoalCheck,
  MAX_CONTEXT_LENGTH,
  requestSchema,
  type Task,
  type TaskOptions,
  taskOptionsSchema,
} from "../core/task.js";
import { mayRun } from "../workflows/workflow.js";
import { type CallerOptions, signalSchema, withCaller } from "./api/caller.js";
import type { Settings } from "./options.js";

export interface AskOptions extends CallerOptions, Omit<TaskOptions, "goal" | "output"> {
  /** Asks for `result.output` in this shape: a Zod schema or a JSON Schema, of an object or an array. */
  output?: ZodType | TaskOptions["output"];
  /** The planner's test of success: a function, or the name of one in the config's `goals`. */
  goal?: string | GoalCheck;
  /** The same key from the same principal gives the same run. With other input it is an error. */
  idempotencyKey?: string;
  /** Aborting it cancels the run. Leaving a stream early does not. */
  signal?: AbortSignal;
}

export type ExecuteOptions = Pick<
  AskOptions,
  "principal" | "idempotencyKey" | "signal" | "conversationId" | "planOnly" | "budget"
>;

/** A request that has been checked, and is ready to run or to be queued. */
export interface Submission extends Pick<AskOptions, "idempotencyKey" | "signal"> {
  task: Task;
  /** The id for its run. If there is such a run already, that one is joined. */
  runId?: string;
  goal?: GoalCheck;
}

export const askSchema = withCaller({
  ...taskOptionsSchema.shape,
  goal: z.union([z.string().min(1), z.custom<GoalCheck>((value) => typeof value === "function")]).optional(),
  idempotencyKey: z.string().min(1).max(512).optional(),
  signal: signalSchema,
});

export function askSubmission(settings: Settings, text: string, options: AskOptions = {}): Submission {
  const parsed = requestSchema.safeParse(text);
  if (!parsed.success) throw new FourfoldError("invalid_input", parsed.error.issues[0]?.message ?? "Invalid request.");
  const { goal, idempotencyKey, signal, ...stored } = validate(askSchema, withJsonSchema(options), "options");
  if (typeof goal === "string" && !Object.hasOwn(settings.goals, goal)) {
    throw new FourfoldError("invalid_input", `There is no goal check named "${goal}". Add it to the config's goals.`);
  }
  requirePattern(settings.patterns, stored.pattern, stored.principal);
  if (stored.audit && stored.pattern && !isAuditable(stored.pattern)) {
    throw new FourfoldError(
      "invalid_input",
      `An audited request cannot go to the ${stored.pattern}. Drop one of the two.`,
    );
  }
  if (stored.output) {
    if (stored.pattern && stored.pattern !== "synthesizer") {
      throw new FourfoldError("invalid_input", `The ${stored.pattern} gives no typed output. Drop pattern or output.`);
    }
    stored.pattern = "synthesizer";
  }
  const inline = typeof goal === "function";
  const task: Task = asStored({ ...stored, request: parsed.data, ...(inline ? { inlineGoal: true } : { goal }) });
  return { task, idempotencyKey, signal, goal: inline ? goal : undefined };
}

export function executeSubmission(
  settings: Settings,
  workflow: string,
  input: unknown = {},
  options: ExecuteOptions = {},
): Submission {
  const submission = askSubmission(settings, `Run ${workflow}`, options);
  const { workflows } = settings;
  if (!workflows.some(({ name }) => name === workflow)) {
    const names = workflows.filter((each) => mayRun(submission.task.principal, each)).map(({ name }) => name);
    const advice = names.length > 0 ? `Choose from: ${names.join(", ")}.` : "Register it in the config's workflows.";
    throw new FourfoldError("not_found", `There is no workflow named "${workflow}". ${advice}`);
  }
  const route: Route = { pattern: "executor", workflow, confidence: 1, reason: "The caller named the workflow." };
  return { ...submission, task: { ...submission.task, route, execute: { workflow, input: storable(input) } } };
}

/** A run is stored, and may go on in another process, so it holds its schema as JSON. */
function withJsonSchema(options: AskOptions): AskOptions {
  if (!(options?.output instanceof z.ZodType)) return options;
  try {
    return { ...options, output: asStored(toJsonSchema(options.output, { io: "input" })) };
  } catch (error) {
    const advice = "Use types that JSON has, such as z.iso.date() for a date.";
    throw new FourfoldError("invalid_input", `The output schema cannot be used: ${messageOf(error)}. ${advice}`);
  }
}

function storable(input: unknown): unknown {
  let length: number;
  try {
    length = JSON.stringify(input)?.length ?? 0;
  } catch (error) {
    throw new FourfoldError("invalid_input", `A workflow's input must be JSON: ${messageOf(error).split("\n")[0]}`);
  }
  if (length > MAX_CONTEXT_LENGTH) {
    throw new FourfoldError("too_large", `The input is over ${MAX_CONTEXT_LENGTH} characters. Pass a reference to it.`);
  }
  return asStored(input);
}

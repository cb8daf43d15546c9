import { z } from "zod";
import { FourfoldError, messageOf, validate } from "../../core/errors.js";
import type { RunEvent } from "../../core/events.js";
import { asStored } from "../../core/json.js";
import type { Principal } from "../../core/principal.js";
import type { Result } from "../../core/result.js";
import type { Route } from "../../core/route.js";
import {
  type GoalCheck,
  MAX_CONTEXT_LENGTH,
  requestSchema,
  type Task,
  type TaskOptions,
  taskOptionsSchema,
} from "../../core/task.js";
import type { RunModel } from "../../models/model.js";
import { createRunModel } from "../../models/run-model.js";
import { mayRun } from "../../workflows/workflow.js";
import { type DriveOptions, drive } from "../drive.js";
import type { FollowOptions } from "../feed.js";
import { createRun, scratchJournal } from "../run.js";
import type { Services } from "../services.js";
import { settled, startRun } from "../start.js";
import { type CallerOptions, signalSchema, withCaller } from "./caller.js";

export interface AskOptions extends CallerOptions, Omit<TaskOptions, "goal"> {
  /** The planner's test of success: a function, or the name of one in the config's `goals`. */
  goal?: string | GoalCheck;
  /** The same key from the same principal gives the same run. With other input it is an error. */
  idempotencyKey?: string;
  /** Aborting it cancels the run. */
  signal?: AbortSignal;
}

export type ExecuteOptions = Pick<
  AskOptions,
  "principal" | "idempotencyKey" | "signal" | "conversationId" | "planOnly" | "budget"
>;

/** A request that has been checked, and is ready to run or to be queued. */
export interface Submission extends DriveOptions {
  task: Task;
  idempotencyKey?: string;
}

export interface Submitted {
  runId: string;
  result: Promise<Result>;
}

const askSchema = withCaller({
  ...taskOptionsSchema.shape,
  goal: z.union([z.string().min(1), z.custom<GoalCheck>((value) => typeof value === "function")]).optional(),
  idempotencyKey: z.string().min(1).max(512).optional(),
  signal: signalSchema,
});

export async function ask(services: Services, request: string, options?: AskOptions): Promise<Result> {
  return (await submit(services, askSubmission(services, request, options))).result;
}

export async function execute(
  services: Services,
  workflow: string,
  input?: unknown,
  options?: ExecuteOptions,
): Promise<Result> {
  return (await submit(services, executeSubmission(services, workflow, input, options))).result;
}

export function askSubmission({ settings }: Services, text: string, options: AskOptions = {}): Submission {
  const parsed = requestSchema.safeParse(text);
  if (!parsed.success) throw new FourfoldError("invalid_input", parsed.error.issues[0]?.message ?? "Invalid request.");
  const { goal, idempotencyKey, signal, ...stored } = validate(askSchema, options, "options");
  if (typeof goal === "string" && !Object.hasOwn(settings.goals, goal)) {
    throw new FourfoldError("invalid_input", `There is no goal check named "${goal}". Add it to the config's goals.`);
  }
  if (stored.audit && (stored.pattern === "reasoner" || stored.pattern === "planner")) {
    throw new FourfoldError(
      "invalid_input",
      `An audited request cannot go to the ${stored.pattern}. Drop one of the two.`,
    );
  }
  const inline = typeof goal === "function";
  const task: Task = asStored({ ...stored, request: parsed.data, ...(inline ? { inlineGoal: true } : { goal }) });
  return { task, idempotencyKey, signal, goal: inline ? goal : undefined };
}

export function executeSubmission(
  services: Services,
  workflow: string,
  input: unknown = {},
  options: ExecuteOptions = {},
): Submission {
  const submission = askSubmission(services, `Run ${workflow}`, options);
  const { workflows } = services.settings;
  if (!workflows.some(({ name }) => name === workflow)) {
    const names = workflows.filter((each) => mayRun(submission.task.principal, each)).map(({ name }) => name);
    const advice = names.length > 0 ? `Choose from: ${names.join(", ")}.` : "Register it in the config's workflows.";
    throw new FourfoldError("not_found", `There is no workflow named "${workflow}". ${advice}`);
  }
  const route: Route = { pattern: "executor", workflow, confidence: 1, reason: "The caller named the workflow." };
  return { ...submission, task: { ...submission.task, route, execute: { workflow, input: storable(input) } } };
}

/** Starts the run. Its id is known at once, and its Result when it has ended or waits. */
export async function submit(services: Services, { task, idempotencyKey, ...options }: Submission): Promise<Submitted> {
  const { runId, journal } = await startRun(services, task, { idempotencyKey });
  const result = journal ? drive(services, journal, options) : settled(services, runId, options.signal);
  return { runId, result: services.work.track(result) };
}

/** A reader that stops early does not stop the run; the submission's signal does. */
export async function* stream(services: Services, prepare: () => Submission): AsyncGenerator<RunEvent> {
  yield* follow(services, await services.work.run(() => submit(services, prepare())));
}

/** The events end with an error if this process can no longer drive the run. */
export async function* follow(
  { feed }: Services,
  { runId, result }: Submitted,
  { after, signal }: FollowOptions = {},
): AsyncGenerator<RunEvent> {
  const failure = new AbortController();
  result.catch((error) => failure.abort(error));
  yield* feed.follow(runId, { after, signal: signal ? AbortSignal.any([signal, failure.signal]) : failure.signal });
  failure.signal.throwIfAborted();
}

export function route(services: Services, request: string, options?: AskOptions): Promise<Route> {
  const { task, signal } = askSubmission(services, request, options);
  const { principal, audit, pattern } = task;
  return services.router.route(task.request, {
    principal,
    audit,
    pattern,
    corpus: services.corpus,
    model: looseModel(services, principal, signal),
  });
}

/** The model, within the default budget, for a call that belongs to no run and leaves no log. */
export function looseModel(
  { model, settings }: Services,
  principal: Principal,
  signal?: AbortSignal,
): RunModel | undefined {
  if (!model) return undefined;
  const setting = { principal, startedAt: new Date(), signal: signal ?? AbortSignal.timeout(settings.budget.ms) };
  return createRunModel(model, createRun(scratchJournal("none"), setting), settings.budget);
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

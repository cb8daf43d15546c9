import { z } from "zod";
import { NO_CERTAINTY } from "../../core/certainty.js";
import { describeIssues } from "../../core/errors.js";
import type { RunEvent } from "../../core/events.js";
import type { Principal } from "../../core/principal.js";
import type { Result } from "../../core/result.js";
import type { Route } from "../../core/route.js";
import { narrowed } from "../../evidence/corpus/corpus.js";
import type { RunModel } from "../../models/model.js";
import { createRunModel } from "../../models/run-model.js";
import { requireReadable } from "../access/label.js";
import type { FollowOptions } from "../feed.js";
import { awaitResult } from "../run/await-result.js";
import { createRun, scratchJournal } from "../run/create-run.js";
import { executeRun, type RunDeps } from "../run/execute-run.js";
import { startRun } from "../run/start-run.js";
import {
  type AskOptions,
  askSubmission,
  type ExecuteOptions,
  executeSubmission,
  type Submission,
} from "../submission.js";

export interface Submitted {
  runId: string;
  result: Promise<Result>;
  /** The run was there already. */
  joined: boolean;
}

export async function ask(deps: RunDeps, request: string, options?: AskOptions): Promise<Result> {
  const result = await (await submit(deps, askSubmission(deps.settings, request, options))).result;
  return options?.output instanceof z.ZodType ? parsedBy(options.output, result) : result;
}

/** A run knows only the JSON Schema, so the caller's own refinements and transforms are applied here. */
async function parsedBy(schema: z.ZodType, { output, ...result }: Result): Promise<Result> {
  if (output === undefined) return result;
  const parsed = await schema.safeParseAsync(output);
  if (parsed.success) return { ...result, output: parsed.data };
  const answer = `What was found does not fit the output schema: ${describeIssues(parsed.error)}`;
  return { ...result, status: "abstained", answer, claims: [], certainty: NO_CERTAINTY };
}

export async function execute(
  deps: RunDeps,
  workflow: string,
  input?: unknown,
  options?: ExecuteOptions,
): Promise<Result> {
  return (await submit(deps, executeSubmission(deps.settings, workflow, input, options))).result;
}

/** Starts the run. Its id is known at once, and its Result when it has ended or waits. */
export async function submit(
  deps: RunDeps,
  { task, idempotencyKey, runId: id, ...options }: Submission,
): Promise<Submitted> {
  const { runId, journal } = await startRun(deps, task, { id, idempotencyKey });
  if (!journal) await requireReadable(deps, task.principal, runId);
  const result = journal ? executeRun(deps, journal, options) : awaitResult(deps, runId, options.signal);
  return { runId, result: deps.work.track(result), joined: !journal };
}

/** A reader that stops early does not stop the run; the submission's signal does. */
export async function* stream(deps: RunDeps, prepare: () => Submission): AsyncGenerator<RunEvent> {
  yield* follow(deps, await deps.work.run(() => submit(deps, prepare())));
}

/** The events end with an error if this process can no longer drive the run. */
export async function* follow(
  { feed }: RunDeps,
  { runId, result }: Submitted,
  { after, signal }: FollowOptions = {},
): AsyncGenerator<RunEvent> {
  const failure = new AbortController();
  result.catch((error) => failure.abort(error));
  yield* feed.follow(runId, { after, signal: signal ? AbortSignal.any([signal, failure.signal]) : failure.signal });
  failure.signal.throwIfAborted();
}

export function route(deps: RunDeps, request: string, options?: AskOptions): Promise<Route> {
  const { task, signal } = askSubmission(deps.settings, request, options);
  const { principal, audit, pattern, context } = task;
  return deps.router.route(task.request, {
    principal,
    audit,
    pattern,
    context,
    corpus: narrowed(deps.corpus, task.filter),
    lessons: deps.lessons,
    model: looseModel(deps, principal, signal),
  });
}

/** The model, within the default budget, for a call that belongs to no run and leaves no log. */
export function looseModel(
  { model, settings }: RunDeps,
  principal: Principal,
  signal?: AbortSignal,
): RunModel | undefined {
  if (!model) return undefined;
  const setting = { principal, startedAt: new Date(), signal: signal ?? AbortSignal.timeout(settings.budget.ms) };
  return createRunModel(model, createRun(scratchJournal("none"), setting), settings.budget);
}

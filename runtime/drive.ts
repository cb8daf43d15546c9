import { setTimeout as sleep } from "node:timers/promises";
import { v7 as uuid } from "uuid";
import { FourfoldError, hasCode } from "../core/errors.js";
import type { EventOf } from "../core/events.js";
import type { Outcome, Result } from "../core/result.js";
import type { Route } from "../core/route.js";
import type { GoalCheck, Task } from "../core/task.js";
import { createRunModel, usageOf } from "../models/run-model.js";
import type { Queryable } from "../store/database.js";
import { Journal, leaseLost } from "../store/journal.js";
import { isCancelRequested, requestCancel } from "../store/leases.js";
import { insertReview, isClosed } from "../store/reviews.js";
import { findRun } from "../store/runs.js";
import { conduct, type RunInHand, resultOf } from "./conduct.js";
import type { Stop } from "./graphs.js";
import { cancelled } from "./held-runs.js";
import { budgetOver } from "./options.js";
import { awaitsDecision, createRun, eventsOf } from "./run.js";
import type { Services } from "./services.js";
import { settled, startRun } from "./start.js";
import { createRunShared } from "./state/run-shared.js";

const PART_POLL_MS = 250;

export interface DriveOptions {
  /** Aborting it cancels the run. */
  signal?: AbortSignal;
  goal?: GoalCheck;
  /** Offered the outcome before it is logged. If it takes the run away, and says so, the drive ends in `lease_lost`. */
  takeBack?(outcome: Outcome): Promise<boolean>;
}

/** Drives a run whose lease the journal holds, until it ends or waits for a review. */
export async function drive(services: Services, journal: Journal, options: DriveOptions = {}): Promise<Result> {
  const result = await driveHeld(services, journal, options);
  // Whoever decided a part's review while this process held the compound run could not resume that.
  const overtaken = result.parts && result.review && (await isClosed(services.db, result.review.id));
  return (overtaken && (await resume(services, result.runId, "review", options))) || result;
}

function driveHeld(services: Services, journal: Journal, options: DriveOptions): Promise<Result> {
  return services.held.during(journal, async (controller) => {
    const [first] = journal.events;
    if (first?.type !== "run.started") throw new FourfoldError("erased", `Run ${journal.runId} has been erased.`);
    const { task } = first;
    const budget = budgetOver(services.settings.budget, task.budget);
    const began = performance.now() - (eventsOf(journal.events, "run.waiting").at(-1)?.result.usage.ms ?? 0);
    const elapsed = (): number => performance.now() - began;

    const cancel = (): void => controller.abort(cancelled());
    const outOfTime = `The run used up its ${budget.ms} ms. Raise budget.ms, or ask for less.`;
    const timer = setTimeout(
      () => controller.abort(new FourfoldError("budget_exceeded", outOfTime)),
      Math.max(0, budget.ms - elapsed()),
    );
    options.signal?.addEventListener("abort", cancel);
    try {
      const resumed = journal.mayHaveCheckpoints;
      if (options.signal?.aborted || (resumed && (await isCancelRequested(services.db, journal.runId)))) cancel();
      const { shared, tidyUp } = createRunShared(services, journal, task);
      const run = createRun(journal, {
        principal: task.principal,
        startedAt: new Date(first.at),
        signal: controller.signal,
        shared,
      });
      const inHand: RunInHand = {
        ...{ task, run, journal },
        model: services.model && createRunModel(services.model, run, budget),
        goal: options.goal ?? services.held.goalOf(run.id),
        emitText: (delta) => services.feed.emitText(run.id, delta),
        runParts: (route) => runParts(services, inHand, route),
      };
      const stop = await conduct(services, inHand);
      if (await options.takeBack?.(stop.outcome)) throw leaseLost(run.id);
      return await finish(services, journal, inHand, stop, { elapsed, atEnd: tidyUp() });
    } finally {
      clearTimeout(timer);
      options.signal?.removeEventListener("abort", cancel);
    }
  });
}

/** Takes over a run that is queued, crashed, or waiting for its parts, and drives it. Undefined if another was first. */
export async function resume(
  services: Services,
  runId: string,
  cause: EventOf<"run.resumed">["cause"],
  { signal, goal }: DriveOptions = {},
): Promise<Result | undefined> {
  let journal: Journal;
  try {
    journal = await Journal.load(services, runId);
    // Since it was found, another process may have driven it as far as a review, which only a decision may end.
    if (awaitsDecision(journal.events)) return undefined;
    journal.append({ type: "run.resumed", cause });
    await journal.commit();
  } catch (error) {
    if (hasCode(error, "lease_lost")) return undefined;
    throw error;
  }
  return driveUp(services, journal, { signal, goal });
}

/** Drives a resumed run. If it is a part, its compound run then goes on too, and that Result is the one returned. */
export async function driveUp(services: Services, journal: Journal, options?: DriveOptions): Promise<Result> {
  const result = await drive(services, journal, options);
  const parentId = eventsOf(journal.events, "run.started")[0]?.task.parentId;
  return (parentId && (await resume(services, parentId, "review"))) || result;
}

async function finish(
  services: Services,
  journal: Journal,
  inHand: RunInHand,
  { outcome, review }: Stop,
  { elapsed, atEnd }: { elapsed(): number; atEnd?(tx: Queryable): Promise<void> },
): Promise<Result> {
  const { task, run, model } = inHand;
  const reviewId = uuid();
  const summarise = (): Result =>
    resultOf(inHand, review ? { ...outcome, review: { id: reviewId } } : outcome, elapsed());

  const { conversationId, answer, pending } = summarise();
  if (conversationId !== undefined && !task.parentId) {
    const request = run.events("run.routed")[0]?.request ?? task.request;
    await services.conversations.remember(
      task.principal,
      conversationId,
      { runId: run.id, request, answer, pending },
      model,
    );
  }

  const waits = outcome.status === "awaiting_review";
  const opened = review && journal.append({ type: "review.opened", reviewId, review });
  const last = journal.append({ type: waits ? "run.waiting" : "run.ended", result: summarise() });
  const alongside = async (tx: Queryable): Promise<void> => {
    if (review && opened) await insertReview(tx, { ...review, id: reviewId, runId: run.id, seq: opened.seq });
    // A cancel that came by signal must still hold when the run resumes.
    if (hasCode(run.signal.reason, "cancelled")) await requestCancel(tx, run.id);
  };
  await journal.commit({ status: outcome.status, alongside: waits ? alongside : atEnd });
  services.held.keepGoal(run.id, waits ? inHand.goal : undefined);
  return (last as EventOf<"run.ended">).result;
}

/** Each part is a run of its own, with an id that follows from its place, so a resumed run finds the parts it began. */
async function runParts(services: Services, { task, run, goal }: RunInHand, route: Route): Promise<Result[]> {
  const options = { goal, signal: onCancel(run.signal) };
  const left = budgetOver(services.settings.budget, task.budget);
  const spend = ({ calls, inputTokens, outputTokens, ms }: Result["usage"]): void => {
    left.calls = Math.max(0, left.calls - calls);
    left.tokens = Math.max(0, left.tokens - inputTokens - outputTokens);
    left.ms = Math.max(1, Math.round(left.ms - ms));
  };
  spend(usageOf(run.events("model.called")));

  const results: Result[] = [];
  for (const [index, { request, ...partRoute }] of (route.parts ?? []).entries()) {
    await run.commit();
    const id = `${run.id}.${index + 1}`;
    const part: Task = { ...task, request, route: partRoute, parentId: run.id, budget: { ...left } };
    const { journal } = await startRun(services, part, { id });
    const result = await (journal ? drive(services, journal, options) : recoverPart(services, id, options));
    results.push(result);
    spend(result.usage);
  }
  return results;
}

/** A part has its own budget and its own lease, so of its compound run's aborts only a cancel is passed on. */
function onCancel(signal: AbortSignal): AbortSignal {
  const cancelling = new AbortController();
  const pass = (): void => void (hasCode(signal.reason, "cancelled") && cancelling.abort());
  signal.addEventListener("abort", pass);
  pass();
  return cancelling.signal;
}

/** A part that another process holds is waited for, and taken over as soon as its lease lapses. */
async function recoverPart(services: Services, id: string, options: DriveOptions): Promise<Result> {
  for (;;) {
    const status = (await findRun(services.db, id))?.status;
    if (status !== "running" && status !== "queued") return settled(services, id);
    if (!(await resume(services, id, "recovery", options))) await sleep(PART_POLL_MS);
  }
}

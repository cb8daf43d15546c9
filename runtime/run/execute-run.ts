import { describeError, FourfoldError, hasCode } from "../../core/errors.js";
import type { EventOf } from "../../core/events.js";
import { canonicalJson } from "../../core/json.js";
import { isWaiting, type Outcome, type Result } from "../../core/result.js";
import type { LateOutcome } from "../../core/step.js";
import type { GoalCheck } from "../../core/task.js";
import { createRunModel } from "../../models/run-model.js";
import { Journal, leaseLost } from "../../store/journal.js";
import { isCancelRequested } from "../../store/leases.js";
import { findRun } from "../../store/runs.js";
import { budgetOver, type Settings } from "../options.js";
import type { QueueDeps } from "../queue/enqueue.js";
import { createRunShared } from "../state/run-shared.js";
import type { Work } from "../work.js";
import type { ActiveRun } from "./active-run.js";
import { answerConfirmation, withdrawConfirmations } from "./answer-confirmation.js";
import type { AwaitDeps } from "./await-result.js";
import { awaitsDecision, createRun, eventsOf } from "./create-run.js";
import { finishRun } from "./finish-run.js";
import { handleRequest, type RequestDeps } from "./handle-request.js";
import { cancelled, type HeldRuns } from "./held-runs.js";
import { liveText } from "./live-text.js";
import { recordLateOutcome, throughOutages } from "./record-late-outcome.js";
import { type OtherRuns, runParts } from "./run-parts.js";

export interface RunDeps extends RequestDeps, AwaitDeps, QueueDeps {
  settings: Settings;
  held: HeldRuns;
  work: Work;
}

export interface ExecuteRunOptions {
  /** Aborting it cancels the run. */
  signal?: AbortSignal;
  goal?: GoalCheck;
  /** Offered the outcome before it is logged. If it takes the run away, and says so, this ends in `lease_lost`. */
  takeBack?(outcome: Outcome): Promise<boolean>;
}

/** Executes a run whose lease the journal holds, until it ends or waits for a review. */
export async function executeRun(deps: RunDeps, journal: Journal, options: ExecuteRunOptions = {}): Promise<Result> {
  const result = await executeWithLease(deps, journal, options);
  // Whoever took a part further while this process held the compound run could not resume that.
  const awaitsParts = result.runId === journal.runId && result.parts && !result.confirmation && isWaiting(result);
  const overtaken = awaitsParts && (await havePartsMoved(deps, result));
  return (overtaken && (await resumeRun(deps, result.runId, "review", options))) || result;
}

async function havePartsMoved({ db }: RunDeps, { parts = [] }: Result): Promise<boolean> {
  const now = await Promise.all(
    parts.filter(isWaiting).map(async (part) => [part, await findRun(db, part.runId)] as const),
  );
  return now.some(([part, found]) => canonicalJson(found?.result ?? null) !== canonicalJson(part));
}

function executeWithLease(deps: RunDeps, journal: Journal, options: ExecuteRunOptions): Promise<Result> {
  return deps.held.during(journal, async (controller) => {
    const [first] = journal.events;
    if (first?.type !== "run.started") throw new FourfoldError("erased", `Run ${journal.runId} has been erased.`);
    const { task } = first;
    const budget = budgetOver(deps.settings.budget, task.budget);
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
      if (options.signal?.aborted || (resumed && (await isCancelRequested(deps.db, journal.runId)))) cancel();
      const { shared, wait, tidyUp } = createRunShared(deps, journal, task);
      const run = createRun(journal, {
        principal: task.principal,
        startedAt: new Date(first.at),
        signal: controller.signal,
        shared,
        wait,
        reportLate: (late) => followUp(deps, { ...late, runId: journal.runId }),
        commitOutcome: async (onLost) =>
          deps.held.count() > 1 ? void journal.commitThisTurn().catch(onLost) : journal.commit(),
      });
      const { emitText, preview, end } = liveText(deps.feed, run, budget);
      const active: ActiveRun = {
        ...{ task, run, journal, emitText, preview },
        model: deps.model && createRunModel(deps.model, run, budget),
        goal: options.goal ?? deps.held.goalOf(run.id),
        runParts: (routing) => runParts(deps, otherRuns(deps), active, routing),
        answerConfirmation: (id, verdict) => answerConfirmation(deps, otherRuns(deps), active, id, verdict),
        withdrawConfirmations: () => withdrawConfirmations(deps, otherRuns(deps), active),
      };
      const stop = await handleRequest(deps, active);
      if (!stop.continued && (await options.takeBack?.(stop.outcome))) throw leaseLost(run.id);
      end(stop.outcome.answer);
      const result = await finishRun(deps, journal, active, stop, { elapsed, atEnd: tidyUp() });
      deps.held.keepGoal(run.id, stop.review || isWaiting(result) ? active.goal : undefined);
      return result;
    } finally {
      clearTimeout(timer);
      options.signal?.removeEventListener("abort", cancel);
    }
  });
}

/** Takes over a run that is queued, crashed, or waiting for its parts, and executes it. Undefined if another was first. */
export async function resumeRun(
  deps: RunDeps,
  runId: string,
  cause: EventOf<"run.resumed">["cause"],
  { signal, goal }: ExecuteRunOptions = {},
): Promise<Result | undefined> {
  let journal: Journal;
  try {
    journal = await Journal.load(deps, runId);
    // Since it was found, another process may have taken it as far as a review, which only a decision may end.
    if (awaitsDecision(journal.events)) return undefined;
    journal.append({ type: "run.resumed", cause, config: deps.configs.id });
    await journal.commit();
  } catch (error) {
    if (hasCode(error, "lease_lost")) return undefined;
    throw error;
  }
  return executeResumed(deps, journal, { signal, goal });
}

/** Executes a resumed run. If it is a part, its compound run then goes on too, and that Result is the one returned. */
export async function executeResumed(deps: RunDeps, journal: Journal, options?: ExecuteRunOptions): Promise<Result> {
  const result = await executeRun(deps, journal, options);
  const parentId = eventsOf(journal.events, "run.started")[0]?.task.parentId;
  return (parentId && (await resumeRun(deps, parentId, "review"))) || result;
}

function otherRuns(deps: RunDeps): OtherRuns {
  return {
    execute: (journal, options) => deps.held.awaiting(executeRun(deps, journal, options)),
    executeResumed: (journal, options) => deps.held.awaiting(executeResumed(deps, journal, options)),
    recover: (runId, options) => deps.held.awaiting(resumeRun(deps, runId, "recovery", options)),
  };
}

/** Nobody waits for this, so the operator is told if the outcome cannot be recorded. */
function followUp(deps: RunDeps, late: LateOutcome): void {
  const { closing } = deps.work;
  const recording = throughOutages(() => recordLateOutcome(deps, late, closing), closing).then(
    // Once it is stored, it is recovered like any other run.
    (journal) => journal && executeRun(deps, journal).catch(() => {}),
  );
  deps.work.track(recording).catch((error: unknown) => {
    const what = `Run ${late.runId}: ${late.step.tool} answered late that it ${late.outcome.error ? "failed" : "succeeded"}`;
    process.emitWarning(`${what}, which could not be recorded (${describeError(error).code}).`, "FourfoldFault");
  });
}

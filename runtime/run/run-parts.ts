import { setTimeout as sleep } from "node:timers/promises";
import { hasCode } from "../../core/errors.js";
import { isWaiting, type Result } from "../../core/result.js";
import { mayAct } from "../../core/route.js";
import type { GoalCheck, Task } from "../../core/task.js";
import type { Routing } from "../../core/turn.js";
import { usageOf } from "../../models/run-model.js";
import type { Journal } from "../../store/journal.js";
import { findRun } from "../../store/runs.js";
import { budgetOver, type Settings } from "../options.js";
import type { ActiveRun } from "./active-run.js";
import { type AwaitDeps, awaitResult } from "./await-result.js";
import { type StartDeps, startRun } from "./start-run.js";

const PART_POLL_MS = 250;

export interface PartsDeps extends StartDeps, AwaitDeps {
  settings: Pick<Settings, "budget">;
}

interface PartOptions {
  goal?: GoalCheck;
  signal?: AbortSignal;
}

/** How a run executes another: one of its parts, or the run whose confirmation it answers. */
export interface OtherRuns {
  execute(journal: Journal, options: PartOptions): Promise<Result>;
  executeResumed(journal: Journal, options: PartOptions): Promise<Result>;
  /** Undefined while another process holds it. */
  recover(runId: string, options: PartOptions): Promise<Result | undefined>;
}

/** Each part is a run of its own, with an id that follows from its place, so a resumed run finds the parts it began. */
export async function runParts(
  deps: PartsDeps,
  others: OtherRuns,
  { task, run, goal }: ActiveRun,
  { route, partReadings, reading: whole }: Routing,
): Promise<Result[]> {
  const options = { goal, signal: onCancel(run.signal) };
  const left = budgetOver(deps.settings.budget, task.budget);
  const spend = ({ calls, inputTokens, outputTokens, ms }: Result["usage"]): void => {
    left.calls = Math.max(0, left.calls - calls);
    left.tokens = Math.max(0, left.tokens - inputTokens - outputTokens);
    left.ms = Math.max(1, Math.round(left.ms - ms));
  };
  spend(usageOf(run.events("model.called")));

  const results: Result[] = [];
  const turns: NonNullable<Task["earlier"]> = [];
  for (const [index, { request, ...partRoute }] of (route.parts ?? []).entries()) {
    const reading = partReadings?.[index] ?? whole;
    // It is begun when the run goes on, after the part that it needs has stopped waiting.
    if (reading?.usesEarlier && results.some(isWaiting)) break;
    const acts = mayAct(partRoute.pattern);
    if (reading?.usesEarlier && acts && results.some(({ status, error }) => status !== "completed" || error)) continue;
    const earlier = reading?.usesEarlier ? [...turns] : undefined;
    await run.commit();
    const id = `${run.id}.${index + 1}`;
    const part: Task = { ...task, request, route: partRoute, reading, earlier, parentId: run.id, budget: { ...left } };
    const { journal } = await startRun(deps, part, { id });
    const result = await (journal ? others.execute(journal, options) : takeToRest(deps, others, id, options));
    results.push(result);
    turns.push({ request, answer: result.answer });
    spend(result.usage);
  }
  return results;
}

/** A part has its own budget and its own lease, so of its compound run's aborts only a cancel is passed on. */
export function onCancel(signal: AbortSignal): AbortSignal {
  const cancelling = new AbortController();
  const pass = (): void => void (hasCode(signal.reason, "cancelled") && cancelling.abort());
  signal.addEventListener("abort", pass);
  pass();
  return cancelling.signal;
}

/** A run that another process holds is waited for, and taken over as soon as its lease lapses. */
export async function takeToRest(
  deps: PartsDeps,
  others: Pick<OtherRuns, "recover">,
  id: string,
  options: PartOptions,
): Promise<Result> {
  for (;;) {
    const status = (await findRun(deps.db, id))?.status;
    if (status !== "running" && status !== "queued") return awaitResult(deps, id);
    if (!(await others.recover(id, options))) await sleep(PART_POLL_MS);
  }
}

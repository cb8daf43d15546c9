import { NO_CERTAINTY } from "../core/certainty.js";
import { concealed } from "../core/concealed.js";
import { describeError, hasCode } from "../core/errors.js";
import type { Outcome, Result } from "../core/result.js";
import type { Route } from "../core/route.js";
import type { Run } from "../core/run.js";
import type { GoalCheck, Memory, Task } from "../core/task.js";
import type { RunModel } from "../models/model.js";
import { usageOf } from "../models/run-model.js";
import { aggregate } from "../router/aggregate.js";
import { standalone } from "../router/standalone.js";
import { applyCalibration } from "./calibrations.js";
import { givenUp, stopAfterFault } from "./fault.js";
import type { Stop } from "./graphs.js";
import type { RunJournal } from "./run.js";
import type { Services } from "./services.js";

export interface RunInHand {
  task: Task;
  run: Run;
  journal: RunJournal;
  model?: RunModel;
  goal?: GoalCheck;
  emitText(delta: string): void;
  /** Drives the parts of a compound request as far as each will go. */
  runParts(route: Route): Promise<Result[]>;
}

/**
 * The way of a request: recall, route, run the pattern, calibrate. A live run, a resumed one and a replay all take it.
 * Trouble with the store is thrown, and leaves the run to be recovered. Any other fault is where the run stops.
 */
export async function conduct(services: Services, inHand: RunInHand): Promise<Stop> {
  const { task, run, journal, model, emitText } = inHand;
  const ending = givenUp(run);
  if (ending) return ending;
  try {
    const memory = await recall(services, task, run);
    const { route, request } = run.events("run.routed")[0] ?? (await chooseRoute(services, inHand, memory));
    if (route.parts) {
      const parts = await run.observe("parts", () => inHand.runParts(route));
      return { outcome: { ...aggregate(parts), parts } };
    }
    // Once a graph has begun it may have something to undo, so from then on it minds the signal itself.
    if (run.events("node.entered").length === 0) await stopIfAborted(run);
    const goal = task.goal === undefined ? inHand.goal : services.settings.goals[task.goal];
    // An answer that may yet be withheld is not streamed.
    const stop = await services.graphs.run(
      { ...run, task: { ...task, request }, route, memory, model, goal, emitText: task.maxRisk ? () => {} : emitText },
      journal,
    );
    return { ...stop, outcome: await calibrate(services, inHand, route, stop.outcome) };
  } catch (thrown) {
    if (hasCode(thrown, "lease_lost", "database_unreachable", "closed")) throw thrown;
    const aborted = run.signal.aborted && !hasCode(thrown, "replay_diverged");
    return stopAfterFault(run, describeError(aborted ? run.signal.reason : concealed(thrown, run)));
  }
}

export function resultOf({ task, run }: Pick<RunInHand, "task" | "run">, outcome: Outcome, ms: number): Result {
  const route = run.events("run.routed")[0]?.route ?? {
    pattern: task.pattern ?? "synthesizer",
    confidence: 0,
    reason: "The run ended before it was routed.",
  };
  const usage = { ...usageOf(run.events("model.called")), ms: Math.round(ms) };
  for (const part of outcome.parts ?? []) {
    for (const field of ["calls", "inputTokens", "cachedTokens", "outputTokens"] as const)
      usage[field] += part.usage[field];
  }
  const { status, answer, claims = [], certainty = NO_CERTAINTY, ...more } = outcome;
  const { steps = [], conflicts = [], gaps = [], removed = [] } = more;
  // A request for more input needs a conversation to go on in, so one is begun if there is none.
  const conversationId = task.conversationId ?? (outcome.pending && (task.parentId ?? run.id));
  return {
    ...{ runId: run.id, pattern: route.pattern, status, answer, claims, certainty, route },
    ...{ ...more, steps, conflicts, gaps, removed, conversationId, usage },
  };
}

/** Logged only when it stops the run, which a replay must then do too. */
async function stopIfAborted(run: Run): Promise<void> {
  const stopped = run.recording?.some((event) => event.type === "observed" && event.key === "aborted");
  if (stopped ?? run.signal.aborted) await run.observe("aborted", () => run.signal.throwIfAborted());
}

/** A resumed run keeps the memory that it began with. */
async function recall({ conversations }: Services, task: Task, run: Run): Promise<Memory | undefined> {
  const { principal, conversationId } = task;
  if (task.memory || conversationId === undefined) return task.memory;
  const earlier = run.events("observed").find(({ key, error }) => key === "memory" && !error);
  return earlier
    ? (earlier.value as Memory)
    : run.observe("memory", () => conversations.recall(principal, conversationId));
}

async function chooseRoute(
  { router, corpus }: Services,
  { task, run, model }: RunInHand,
  memory: Memory | undefined,
): Promise<{ route: Route; request: string }> {
  const { principal, audit, pattern } = task;
  const request = memory && !task.route ? await standalone(task.request, memory, model) : task.request;
  const route =
    task.route ??
    (await router.route(request, { principal, audit, pattern, pending: memory?.pending, model, corpus, run }));
  run.log({ type: "run.routed", route, request, model: model?.id });
  return { route, request };
}

async function calibrate(
  services: Services,
  { task, run }: RunInHand,
  route: Route,
  outcome: Outcome,
): Promise<Outcome> {
  if (outcome.status !== "completed") return outcome;
  // Only what the calibration changed is logged, so that a replay still works the rest out for itself.
  const { withheld, probability = null } = await run.observe("calibration", async () => {
    const calibration = await services.calibrations.load(route.pattern, services.model?.id);
    const calibrated = applyCalibration(outcome, calibration, task.maxRisk);
    return calibrated.status === "completed"
      ? { probability: calibrated.certainty?.probability }
      : { withheld: calibrated };
  });
  return withheld ?? { ...outcome, certainty: { ...(outcome.certainty ?? NO_CERTAINTY), probability } };
}

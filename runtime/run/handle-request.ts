import { NO_CERTAINTY } from "../../core/certainty.js";
import { concealed } from "../../core/concealed.js";
import { describeError, hasCode, isStoreFault } from "../../core/errors.js";
import { fingerprint } from "../../core/json.js";
import type { Outcome, Result } from "../../core/result.js";
import type { Route } from "../../core/route.js";
import type { Run } from "../../core/run.js";
import type { GoalCheck, Memory, Task } from "../../core/task.js";
import type { Corpus } from "../../evidence/corpus/corpus.js";
import type { Model, RunModel } from "../../models/model.js";
import { aggregate } from "../../router/aggregate.js";
import type { Router } from "../../router/router.js";
import { standalone } from "../../router/standalone.js";
import { applyCalibration, type Calibrations } from "../calibrations.js";
import type { Conversations } from "../conversation/conversations.js";
import type { Settings } from "../options.js";
import type { RunJournal } from "./create-run.js";
import { givenUp, stopAfterFault } from "./fault.js";
import type { Stop } from "./graph-runner.js";
import type { Graphs } from "./graphs.js";

export interface RequestDeps {
  settings: Pick<Settings, "goals">;
  model?: Model;
  router: Router;
  corpus: Corpus;
  graphs: Graphs;
  conversations: Conversations;
  calibrations: Calibrations;
}

/** A run that this process is executing or replaying. */
export interface ActiveRun {
  task: Task;
  run: Run;
  journal: RunJournal;
  model?: RunModel;
  goal?: GoalCheck;
  emitText(delta: string): void;
  /** Executes the parts of a compound request as far as each will go. */
  runParts(route: Route): Promise<Result[]>;
}

/**
 * The way of a request: recall, route, run the pattern, calibrate. A live run, a resumed one and a replay all take it.
 * Trouble with the store is thrown, and leaves the run to be recovered. Any other fault is where the run stops.
 */
export async function handleRequest(deps: RequestDeps, active: ActiveRun): Promise<Stop> {
  const { task, run, journal, model, emitText } = active;
  const ending = givenUp(run);
  if (ending) return ending;
  try {
    const memory = await recallConversation(deps, task, run);
    const { route, request } = run.events("run.routed")[0] ?? (await chooseRoute(deps, active, memory));
    if (route.parts) {
      const parts = await run.observe("parts", () => active.runParts(route));
      return { outcome: { ...aggregate(parts), parts } };
    }
    // Once a graph has begun it may have something to undo, so from then on it minds the signal itself.
    if (run.events("node.entered").length === 0) await stopIfAborted(run);
    const goal = task.goal === undefined ? active.goal : deps.settings.goals[task.goal];
    // An answer that may yet be withheld is not streamed.
    const stop = await deps.graphs.run(
      { ...run, task: { ...task, request }, route, memory, model, goal, emitText: task.maxRisk ? () => {} : emitText },
      journal,
    );
    return { ...stop, outcome: await calibrate(deps, active, route, stop.outcome) };
  } catch (thrown) {
    if (isStoreFault(thrown)) throw thrown;
    const aborted = run.signal.aborted && !hasCode(thrown, "replay_diverged");
    return stopAfterFault(run, describeError(aborted ? run.signal.reason : concealed(thrown, run)));
  }
}

/** Logged only when it stops the run, which a replay must then do too. */
async function stopIfAborted(run: Run): Promise<void> {
  const stopped = run.recording?.some((event) => event.type === "observed" && event.key === "aborted");
  if (stopped ?? run.signal.aborted) await run.observe("aborted", () => run.signal.throwIfAborted());
}

/** Waits for the run's turn in its conversation. A resumed run keeps the memory that it began with. */
async function recallConversation({ conversations }: RequestDeps, task: Task, run: Run): Promise<Memory | undefined> {
  const { principal, conversationId, request, memory: kept } = task;
  if (conversationId === undefined) return kept;
  const earlier = run.events("observed").find(({ key, error }) => key === "memory" && !error);
  if (earlier) return earlier.value as Memory;
  return run.observe("memory", async () => {
    // The parts of a compound request share its turn.
    const runId = task.parentId ?? run.id;
    if (!task.parentId) await conversations.takeTurn(principal, conversationId, { runId, request }, run.signal);
    const stored = await conversations.recall(principal, conversationId, runId);
    if (!kept) return stored;
    // A client that keeps the conversation can send any history, so only the store can say what is still open.
    return fingerprint(kept.pending) === fingerprint(stored.pending) ? kept : { ...kept, pending: undefined };
  });
}

async function chooseRoute(
  { router, corpus }: RequestDeps,
  { task, run, model }: ActiveRun,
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
  deps: RequestDeps,
  { task, run }: ActiveRun,
  route: Route,
  outcome: Outcome,
): Promise<Outcome> {
  if (outcome.status !== "completed") return outcome;
  // Only what the calibration changed is logged, so that a replay still works the rest out for itself.
  const { withheld, probability = null } = await run.observe("calibration", async () => {
    const calibration = await deps.calibrations.load(route.pattern, deps.model?.id);
    const calibrated = applyCalibration(outcome, calibration, task.maxRisk);
    return calibrated.status === "completed"
      ? { probability: calibrated.certainty?.probability }
      : { withheld: calibrated };
  });
  return withheld ?? { ...outcome, certainty: { ...(outcome.certainty ?? NO_CERTAINTY), probability } };
}

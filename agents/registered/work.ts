import { concealed } from "../../core/concealed.js";
import { describeError, FourfoldError, hasCode, isStoreFault } from "../../core/errors.js";
import { isAllowed } from "../../core/principal.js";
import type { Outcome } from "../../core/result.js";
import type { Step, StepError } from "../../core/step.js";
import type { Corpus } from "../../evidence/corpus/corpus.js";
import { brief } from "../../workflows/brief.js";
import type { Guard } from "../../workflows/guard/guard.js";
import { callInWords } from "../../workflows/replies.js";
import { describeCall, verdictError } from "../../workflows/reviews.js";
import { isInEffect, type Stop, stopFor } from "../../workflows/rollback.js";
import { interruption } from "../../workflows/user-code.js";
import type { ActingState } from "../acting.js";
import type { PatternRun } from "../graph.js";
import { outcomeOf } from "./answer.js";
import { CallError, createCalls } from "./calls.js";
import { createContext } from "./context.js";
import type { PatternDefinition } from "./definition.js";
import { logged, verdictsOf } from "./history.js";
import { invokeGraph } from "./invoke.js";
import { Pass } from "./pass.js";

type Update = Partial<ActingState>;

export interface Setup {
  /** Absent if a deploy has removed it. */
  definition?: PatternDefinition;
  corpus: Corpus;
  guard: Guard;
}

const CHANGED = "definition:";

/** Makes one pass of the user's graph, and says how the run ends, waits or turns back. */
export async function work(state: ActingState, run: PatternRun, { definition, corpus, guard }: Setup): Promise<Update> {
  const name = run.route.pattern;
  const pass = new Pass(run);
  const calls = createCalls(run, pass, guard, definition?.tools);
  const barred = obstacle(run, definition);
  if (barred) return turnBack(calls.steps(state.steps), barred);
  if (!definition) return changed(run, calls.steps(state.steps), `The pattern ${name} is not registered here.`);

  const context = createContext(run, pass, calls, corpus);
  const answer = await makePass(run, pass, () => invokeGraph(definition, context, run, pass));
  const { fault, stop, missed, waits } = pass.halted ?? {};
  if (fault) throw fault;
  const steps = calls.steps(state.steps);
  // A spent budget is no reason to undo finished work.
  const interrupted = await interruptionOf(run, !pass.halted);
  if (interrupted ?? stop) return turnBack(steps, interrupted ?? stop);
  if (missed) {
    const problem =
      `The pattern ${name} did not come back to its call ${describeCall(missed)}. Its graph has changed, or it uses ` +
      "a value that differs each time, such as the time or a fresh id, which belongs in run.observe.";
    return changed(run, steps, problem);
  }
  if (waits) {
    const waitingFor = await calls.review();
    return waitingFor ? { steps, waitingFor } : { outcome: planOf(steps) };
  }
  try {
    return { outcome: await outcomeOf(answer, steps, run, pass) };
  } catch (thrown) {
    if (isStoreFault(thrown) || hasCode(thrown, "replay_diverged")) throw thrown;
    return turnBack(steps, stopAfter(thrown, run));
  }
}

/** Gives the graph's answer, unless the pass is halted. Either way, nothing of it is under way afterwards. */
async function makePass(run: PatternRun, pass: Pass, invoke: () => Promise<unknown>): Promise<unknown> {
  const onAbort = (): void => void pass.halt();
  run.signal.addEventListener("abort", onAbort);
  if (run.signal.aborted || recordedInterruption(run)) onAbort();
  let ending: { answer: unknown } | undefined;
  try {
    const graph = invoke().then(
      (answer) => {
        ending = { answer };
      },
      (thrown) => void (pass.signal.aborted || pass.halt({ stop: stopAfter(thrown, run) })),
    );
    await Promise.race([graph, pass.untilHalted()]);
    if (!pass.halted?.fault) await pass.catchUp(ending ? 0 : undefined);
    await pass.settle();
    return ending?.answer;
  } finally {
    run.signal.removeEventListener("abort", onAbort);
    pass.end();
  }
}

function obstacle(run: PatternRun, definition: PatternDefinition | undefined): Stop | undefined {
  const name = run.route.pattern;
  if (!definition && run.recording)
    throw new FourfoldError("replay_diverged", `The pattern ${name} is not registered, so it cannot be replayed.`);
  if (definition && !isAllowed(run.principal, definition.roles)) {
    const message = `The pattern ${name} needs the role ${definition.roles?.join(" or ")}.`;
    return stopFor({ code: "forbidden", message }, "refused");
  }
  const [, verdict] = Object.entries(verdictsOf(run)).findLast(([key]) => key.startsWith(CHANGED)) ?? [];
  if (!verdict || verdict.status === "approved") return undefined;
  return stopFor(verdictError(verdict, `the changed pattern ${name}`), "refused");
}

/** Logged only when it stops the run, which a replay must then do too. */
async function interruptionOf(run: PatternRun, hasFinished: boolean): Promise<Stop | undefined> {
  const error = run.recording ? recordedInterruption(run) : interruption(run);
  if (!error || (hasFinished && error.code === "budget_exceeded")) return undefined;
  return stopFor(await run.observe("interrupted", () => error), "failed");
}

function recordedInterruption(run: PatternRun): StepError | undefined {
  return run.recording && (logged(run, "observed").find(({ key }) => key === "interrupted")?.value as StepError);
}

function stopAfter(thrown: unknown, run: PatternRun): Stop {
  const first: unknown = thrown instanceof AggregateError ? thrown.errors[0] : thrown;
  if (first instanceof CallError) return first.stop;
  const { code, message } = describeError(concealed(first, run));
  const isOwnFault = ["internal", "invalid_definition", "invalid_input", "too_large"].includes(code);
  const error = isOwnFault
    ? { code: "pattern_failed", message: `The pattern ${run.route.pattern} failed. ${sentence(brief(message, 1000))}` }
    : { code, message };
  return stopFor(error, "failed");
}

/** A deploy is no reason to undo a customer's work unasked, so a run that has written asks a person, once. */
function changed(run: PatternRun, steps: Step[], problem: string): Update {
  const written = steps.filter((step) => isInEffect(step) || step.status === "unknown").map(describeCall);
  const key = `${CHANGED}${steps.length}`;
  if (written.length === 0 || key in verdictsOf(run))
    return turnBack(steps, stopFor({ code: "definition_changed", message: problem }, "failed"));
  const summary =
    `${problem} Written so far: ${written.join("; ")}. ` +
    "Approve to go on under the definition that is registered then; reject to stop the run and undo them.";
  return { steps, waitingFor: { key, kind: "definition_changed", priority: "high", summary } };
}

function turnBack(steps: Step[], stop: Stop | undefined): Update {
  const error = stop && { code: stop.code, message: stop.message };
  const made = steps.filter(({ status }) => status !== "planned");
  return {
    steps: made.map((step) => (step.status === "waiting" ? { ...step, status: "refused", error } : step)),
    stop,
  };
}

function planOf(steps: Step[]): Outcome {
  const lines = steps.filter(({ status }) => status === "planned").map((step) => `- ${callInWords(step)}`);
  const answer = ["Nothing was changed. It would begin with this, and what follows depends on the outcome:", ...lines];
  return { status: "completed", answer: answer.join("\n"), steps };
}

function sentence(text: string): string {
  return text.replace(/\.?$/, ".");
}

import { NO_CERTAINTY } from "../../core/certainty.js";
import { concealed } from "../../core/concealed.js";
import { describeError, hasCode, isStoreFault } from "../../core/errors.js";
import type { Outcome } from "../../core/result.js";
import type { Pattern, Route } from "../../core/route.js";
import type { Run } from "../../core/run.js";
import type { Memory } from "../../core/task.js";
import type { Routing } from "../../core/turn.js";
import { type Corpus, narrowed } from "../../evidence/corpus/corpus.js";
import type { Model } from "../../models/model.js";
import { isFastCall } from "../../models/with-stand-ins.js";
import { readReply } from "../../router/read-reply.js";
import type { RouteOptions, Router } from "../../router/router.js";
import { dropCheckpoints } from "../../store/checkpoints/rows.js";
import type { AccessDeps } from "../access/label.js";
import { applyCalibration, type Calibrations } from "../calibrations.js";
import type { Conversations } from "../conversation/conversations.js";
import type { Settings } from "../options.js";
import { takeBack } from "../undo/take-back.js";
import type { ActiveRun } from "./active-run.js";
import { givenUp, stopAfterFault } from "./fault.js";
import type { Stop } from "./graph-runner.js";
import type { Graphs } from "./graphs.js";
import { ablePattern, handedOver, mayHandTo } from "./hand-over.js";
import { changedNothing, settleOpenQuestion, withdrawOpenQuestions } from "./open-question.js";
import { recallConversation } from "./recall-conversation.js";
import { after, continuing, plainReply, worded } from "./reply.js";
import { serveParts } from "./serve-parts.js";

export interface RequestDeps extends AccessDeps {
  settings: AccessDeps["settings"] & Pick<Settings, "goals" | "instructions">;
  model?: Model;
  router: Router;
  lessons: RouteOptions["lessons"];
  corpus: Corpus;
  graphs: Graphs;
  conversations: Conversations;
  calibrations: Calibrations;
}

/**
 * The way of a turn: recall, read, settle the open question, serve the task, word the reply.
 * A live run, a resumed one and a replay all take it.
 * Trouble with the store is thrown, and leaves the run to be recovered. Any other fault is where the run stops.
 */
export async function handleRequest(deps: RequestDeps, active: ActiveRun): Promise<Stop> {
  const { task, run } = active;
  const ending = givenUp(run);
  if (ending) return worded(active, ending);
  try {
    const memory = await recallConversation(deps, task, run);
    const routing = run.events("run.routed").at(-1) ?? logRouting(active, await readTurn(deps, active, memory));
    const answered = await settleOpenQuestion(deps.settings, active, routing, memory);
    if (answered && (routing.noTask || answered.confirmation)) return continuing(answered, routing);

    // A plain no needs no telling, to the requester or to the pattern that takes what they want instead.
    const told = [
      ...(answered && !changedNothing(answered) ? [answered] : []),
      ...(await withdrawOpenQuestions(deps.settings, active, routing, memory)),
    ];
    const known = told.reduce((turns, { answer }) => withTurn(turns, task.request, answer), memory);
    // What is told comes first in the reply, so the answer cannot go ahead of it.
    const serving = told.length > 0 ? { ...active, preview: undefined } : active;
    return after(active, told, await worded(active, await serve(deps, serving, routing, known)));
  } catch (thrown) {
    if (isStoreFault(thrown)) throw thrown;
    const aborted = run.signal.aborted && !hasCode(thrown, "replay_diverged");
    return worded(active, stopAfterFault(run, describeError(aborted ? run.signal.reason : concealed(thrown, run))));
  }
}

async function readTurn(
  { router, corpus, lessons, settings }: RequestDeps,
  { task, run, model }: ActiveRun,
  memory: Memory | undefined,
  thorough = false,
): Promise<Routing> {
  const { request, route, reading = { language: "en" }, principal, audit, pattern, context, confirms } = task;
  if (route) return { route, request, reading, ...(confirms && { decision: confirms.decision, noTask: {} }) };
  const isRequest = async (): Promise<boolean> =>
    request.includes("?") || (await router.route(request, { principal })).workflow !== undefined;
  const setting = { memory, model, instructions: settings.instructions, today: run.startedAt, isRequest };
  const reply = thorough ? undefined : await readReply(request, { ...setting, replyTo: task.replyTo });
  if (reply) return reply;
  const routing = await router.read(request, {
    principal,
    audit,
    pattern,
    context,
    memory,
    model,
    corpus: narrowed(corpus, task.filter),
    lessons,
    run,
    thorough,
    today: run.startedAt,
  });
  // One schema takes one answer, from the evidence, whatever else the message may be read as.
  const isDiverted = task.output && !routing.decision && (routing.noTask || routing.route.parts);
  if (!isDiverted) return routing;
  const typed = { pattern: "synthesizer", confidence: 1, reason: "The caller asked for typed output." } as const;
  return { route: typed, request, reading: routing.reading };
}

function logRouting({ run, model }: ActiveRun, routing: Routing): Routing {
  run.log({ ...routing, type: "run.routed", model: model?.id });
  return routing;
}

/** Runs the pattern, and whichever patterns it hands the request to. */
async function serve(
  deps: RequestDeps,
  active: ActiveRun,
  routing: Routing,
  memory: Memory | undefined,
): Promise<Stop> {
  const { run, journal } = active;
  if (active.task.undo) return takeBack(deps, run, active.task.undo);
  if (routing.noTask) return { outcome: plainReply(routing.noTask) };
  if (routing.route.parts) return serveParts(active, routing);

  const able = ablePattern(deps.settings, active, routing);
  if (able) return serve(deps, active, logRouting(active, able), memory);
  const stop = await runPattern(deps, active, routing, memory);
  const next = await handedOver(deps.settings, active, routing, stop.outcome, () =>
    readTurn(deps, active, memory, true),
  );
  if (!next) return { ...stop, outcome: await calibrate(deps, active, routing.route, stop.outcome) };

  // A run has one thread of checkpoints, so the next graph's turn begins in the commit that clears it.
  logRouting(active, next);
  await journal.commit({ alongside: (tx) => dropCheckpoints(tx, run.id) });
  return serve(deps, active, next, memory);
}

async function runPattern(
  deps: RequestDeps,
  active: ActiveRun,
  routing: Routing,
  memory: Memory | undefined,
): Promise<Stop> {
  const { task, run, journal, model } = active;
  const { route, request } = routing;
  const reading = routing.reading && task.aside ? { ...routing.reading, doubted: true } : routing.reading;
  const planOnly = task.aside && route.pattern === "planner" ? true : task.planOnly;
  // Once a graph has begun it may have something to undo, so from then on it minds the signal itself.
  if (run.events("node.entered").length === 0) await stopIfAborted(run);
  const patternRun = {
    ...{ ...run, route, reading, model, task: { ...task, request, planOnly }, message: task.request },
    instructions: deps.settings.instructions,
    memory: (task.earlier ?? []).reduce((known, turn) => withTurn(known, turn.request, turn.answer), memory),
    goal: task.goal === undefined ? active.goal : deps.settings.goals[task.goal],
    mayHandTo: (pattern: Pattern) => mayHandTo(deps.settings, active, pattern),
    // An answer that may yet be withheld is not streamed.
    emitText: task.maxRisk ? () => {} : active.emitText,
    preview: task.maxRisk ? undefined : active.preview,
  };
  return deps.graphs.run(patternRun, journal);
}

function withTurn(memory: Memory | undefined, request: string, answer: string): Memory {
  return { summary: "", preferences: [], ...memory, turns: [...(memory?.turns ?? []), { request, answer }] };
}

/** Logged only when it stops the run, which a replay must then do too. */
async function stopIfAborted(run: Run): Promise<void> {
  if (run.recording ? run.find("observed", "aborted") : run.signal.aborted)
    await run.observe("aborted", () => run.signal.throwIfAborted());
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
    // One model's calibration says nothing of the fallback that wrote in its place.
    const writer = run.events("model.called").findLast(({ key, error }) => !error && !isFastCall(key))?.model;
    const calibration = await deps.calibrations.load(route.pattern, writer ?? deps.model?.id);
    const calibrated = applyCalibration(outcome, calibration, task.maxRisk);
    return calibrated.status === "completed"
      ? { probability: calibrated.certainty?.probability }
      : { withheld: calibrated };
  });
  return withheld ?? { ...outcome, certainty: { ...(outcome.certainty ?? NO_CERTAINTY), probability } };
}

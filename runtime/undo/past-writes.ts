// What has become of each write of a finished run. A Result is as it stood when its run ended, so the logs decide: the
// run's own, its parts', its earlier undos', and the records of outcomes that came late to any of them.
import type { EventOf, LoggedEvent } from "../../core/events.js";
import type { CallOutcome, Step } from "../../core/step.js";
import { callingRunOf, type PastWrite, undoneRunOf } from "../../core/undo.js";
import { stepAfter } from "../../workflows/guard/logged-calls.js";
import { isInEffect } from "../../workflows/rollback.js";
import { isRepeatable, type Tool } from "../../workflows/tool.js";
import { eventsOf } from "../run/create-run.js";

/** By run id, with parts in their order. */
export type Logs = ReadonlyMap<string, readonly LoggedEvent[]>;

interface LoggedCall {
  intent: EventOf<"call.started"> & { at: string };
  outcome?: CallOutcome;
}

interface Attempt extends Pick<LoggedCall, "outcome"> {
  idempotencyKey: string;
}

const UNDO_SUFFIX = /:undo:\d+$/;

/** The writes that were made or may have been, the earliest first. */
export function pastWrites(runId: string, logs: Logs, toolOf: (step: Step) => Tool | undefined): PastWrite[] {
  const keyOf = (madeBy: string, key: string): string =>
    madeBy === runId ? key : `part${madeBy.slice(runId.length + 1)}:${key}`;
  const late = lateOutcomes(logs);
  const calls = new Map([...logs].map(([id, events]) => [id, callsIn(events, late.get(id))]));

  const attempts = new Map<string, Attempt[]>();
  for (const [id, made] of calls) {
    for (const { intent, outcome } of made.values()) {
      if (!intent.undo) continue;
      const stepKey = intent.key.replace(UNDO_SUFFIX, "");
      const key = undoneRunOf(id) ? stepKey : keyOf(callingRunOf(id), stepKey);
      attempts.set(key, [...(attempts.get(key) ?? []), { idempotencyKey: intent.idempotencyKey, outcome }]);
    }
  }

  const timed = [...logs].flatMap(([id, events]) => {
    if (callingRunOf(id) !== id) return [];
    const result = eventsOf(events, "run.ended")[0]?.result;
    // A Result may begin with the steps of a run whose question it settled. Its own come last.
    const own = new Map(result?.steps.map((step) => [step.key, step]));
    let time = "";
    return (result?.steps ?? []).flatMap((listed) => {
      const call = own.get(listed.key) === listed ? calls.get(id)?.get(listed.key) : undefined;
      if (call?.intent.effect !== "write") return [];
      const lateOutcome = late.get(id)?.get(listed.key);
      const { status } = lateOutcome ? stepAfter(listed, lateOutcome) : listed;
      if (status === "failed") return [];

      const key = keyOf(id, listed.key);
      const step = { ...stepOf(call, key, status), workflow: listed.workflow ?? result?.route.workflow };
      const tried = attempts.get(key) ?? [];
      const idempotencyKey = tried[0]?.idempotencyKey ?? `${id}:${listed.key}:undo`;
      const write = { runId: id, key: listed.key, step, idempotencyKey, ...stateOf(step, call, tried, toolOf(step)) };
      // Within a run the order of its steps stands. Between parts the time does, since one may have waited for a review.
      if (call.intent.at > time) time = call.intent.at;
      return [{ time, write }];
    });
  });
  return timed.sort((a, b) => Date.parse(a.time) - Date.parse(b.time)).map(({ write }) => write);
}

/** Whether an undo may have been carried out, though it did not report success. */
export function leavesDoubt(outcome: CallOutcome | undefined): boolean {
  return !outcome || outcome.effect === "unknown";
}

/** By the id of the run that made the call, and the call's key. */
function lateOutcomes(logs: Logs): Map<string, Map<string, CallOutcome>> {
  const byRun = new Map<string, Map<string, CallOutcome>>();
  for (const events of logs.values()) {
    const late = eventsOf(events, "run.started")[0]?.task.late;
    if (late) byRun.set(late.runId, new Map(byRun.get(late.runId)).set(late.key, late.outcome));
  }
  return byRun;
}

/** Each call that was begun, with the last word of its tool. */
function callsIn(events: readonly LoggedEvent[], late?: Map<string, CallOutcome>): Map<string, LoggedCall> {
  const outcomes = new Map<string, CallOutcome>([
    ...eventsOf(events, "call.finished").map((event) => [event.key, event] as const),
    ...eventsOf(events, "call.late").map(({ key, outcome }) => [key, outcome] as const),
    ...(late ?? []),
  ]);
  const intents = events.filter((event) => event.type === "call.started");
  return new Map(intents.map((intent) => [intent.key, { intent, outcome: outcomes.get(intent.key) }]));
}

function stepOf({ intent, outcome }: LoggedCall, key: string, status: Step["status"]): Step {
  const { step: name, tool, effect, args, argTypes } = intent;
  const { output, outputTypes } = outcome ?? {};
  return { key, name, tool, effect, status, args, argTypes, output, outputTypes, checks: [] };
}

function stateOf(
  step: Step,
  { outcome }: LoggedCall,
  tried: Attempt[],
  tool: Tool | undefined,
): Pick<PastWrite, "state" | "note" | "inDoubt"> {
  if (step.status === "undone" || tried.some((each) => each.outcome && !each.outcome.error)) return { state: "undone" };
  if (!isInEffect(step) && step.status !== "undo_failed") {
    return { state: "unknown", note: "Its call gave no outcome, so it may or may not be in effect." };
  }
  const inDoubt = tried.some((each) => leavesDoubt(each.outcome)) || undefined;
  if (inDoubt && !(tool && isRepeatable(tool))) {
    const note = "An earlier undo gave no outcome and cannot safely be repeated, so it may still be in effect.";
    return { state: "undo_unknown", note, inDoubt };
  }
  if (!tool) return { state: "tool_gone", note: `The tool ${step.tool} is no longer in the config.` };
  if (!tool.undo) return { state: "no_undo", note: `The tool ${step.tool} has no undo.` };
  if (!outcome || outcome.error) {
    return { state: "output_lost", note: "Its undo needs the output of the call, which was lost." };
  }
  const wasLeft = tried.length > 0 ? "An earlier undo failed. Check that nobody has put it right by hand since." : "";
  return { state: "undoable", note: wasLeft || undefined, inDoubt };
}

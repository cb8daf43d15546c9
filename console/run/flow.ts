import type { Step } from "../../core/step.js";
import { hasEnded, type RunLog, resultOf } from "../api/run-log.js";

export interface FlowStep extends Pick<Step, "name" | "tool"> {
  status: Step["status"] | "running" | "to_come" | "not_reached";
  ms?: number;
}

/** A run's steps as they stand, and then those of its workflow that it has not come to. */
export function flowOf(log: RunLog, defined: Pick<Step, "name" | "tool">[]): FlowStep[] {
  const finished = log.events.filter((event) => event.type === "call.finished");
  const steps = resultOf(log)?.steps ?? stepsSoFar(log);
  const times = new Map(finished.map(({ key, ms }) => [key, ms]));
  const taken = steps.map(({ key, name, tool, status }) => ({ name, tool, status, ms: times.get(key) }));
  // A key such as "step:3.2" lies inside the workflow's third step. The workflow may have changed since, and then only
  // what the run took is known to be its own.
  const places = steps.map(({ key }) => /^step:(\d+)(\.)?/.exec(key) ?? []);
  const isSame = places.every(
    ([, at, isInside], index) => isInside || defined[Number(at) - 1]?.name === steps[index]?.name,
  );
  const rest = defined.slice(Math.max(0, ...places.map(([, at]) => Number(at ?? 0))));
  const status = hasEnded(log) ? ("not_reached" as const) : ("to_come" as const);
  const isOver = resultOf(log)?.status === "completed";
  return [...taken, ...(isSame && !isOver ? rest : []).map((step) => ({ ...step, status }))];
}

function stepsSoFar({ events }: RunLog): (FlowStep & { key: string })[] {
  // A step that is taken again after a yes has a key with a suffix, and keeps its place.
  const steps = new Map<string | undefined, FlowStep & { key: string }>();
  const placeOf = (key: string): string | undefined => /^step:[\d.]+/.exec(key)?.[0];
  for (const event of events) {
    if (event.type === "step.stopped") steps.set(placeOf(event.key), event.step);
    if (event.type === "call.started" && !event.undo) {
      steps.set(placeOf(event.key), { key: event.key, name: event.step, tool: event.tool, status: "running" });
    }
    const step = event.type === "call.finished" && steps.get(placeOf(event.key));
    if (!step) continue;
    const failure = event.effect === "made" ? "unverified" : (event.effect ?? "failed");
    const ofCall = event.error ? failure : "completed";
    const ofUndo = event.error ? "undo_failed" : "undone";
    steps.set(placeOf(event.key), { ...step, status: event.key === step.key ? ofCall : ofUndo });
  }
  return [...steps.values()];
}

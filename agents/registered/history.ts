// What a run's log says of its graph's earlier passes. A replay reads the recording, and so needs only one pass.
import type { ConsentRequest } from "../../core/consent.js";
import type { EventBody, EventOf } from "../../core/events.js";
import { type Verdict, verdictForRun } from "../../core/review.js";
import type { Run } from "../../core/run.js";
import type { Step } from "../../core/step.js";
import { intendedStep, loggedStep, stepAfter } from "../../workflows/guard/logged-calls.js";
import { approvalReview } from "../../workflows/reviews.js";

export const CALL = "call";

export function logged<Type extends EventBody["type"]>(run: Run, type: Type): EventOf<Type>[] {
  return run.recording?.filter((event): event is EventOf<Type> => event.type === type) ?? run.events(type);
}

export function verdictsOf(run: Run): Record<string, Verdict> {
  return Object.fromEntries(logged(run, "review.closed").map((closed) => [closed.key, verdictForRun(closed)]));
}

export function consentsOf(run: Run, verdicts: Record<string, Verdict>): ConsentRequest[] {
  return logged(run, "review.opened").flatMap(({ review: { key, consent } }) =>
    consent && verdicts[key]?.status === "approved" ? [consent] : [],
  );
}

/** After each yes a call is checked afresh under another key, and keeps its place. */
export function placeOf({ key }: Pick<Step, "key">): string {
  return key.split("@")[0] ?? key;
}

/** The graph's calls by their places: those that were begun, in that order, and then those that were stopped. */
export function loggedCalls(run: Run): Map<string, Step> {
  const begun = logged(run, "call.started").flatMap((intent) => {
    if (intent.undo) return [];
    const outcome = run.find("call.finished", intent.key);
    return loggedStep(run, intent.key) ?? stepAfter(intendedStep(intent), outcome ?? {});
  });
  const calls = new Map(begun.map((step) => [placeOf(step), step]));
  const stopped = logged(run, "step.stopped").flatMap(({ step }) => (calls.has(placeOf(step)) ? [] : step));
  for (const step of stopped) calls.set(placeOf(step), step);
  return new Map([...calls].filter(([place]) => place.startsWith(`${CALL}:`)));
}

/** Whether the guard would decide anything about the call under this key, and not only read the log. */
export function isUndecided(run: Run, key: string, verdicts: Record<string, Verdict>): boolean {
  if (run.find("call.started", key) || run.find("step.stopped", `${key}:approved`)) return false;
  const step = run.find("step.stopped", key)?.step;
  return !step || verdicts[approvalReview(step).key]?.status === "approved";
}

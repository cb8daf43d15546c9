import { FourfoldError } from "../core/errors.js";
import type { EventOf } from "../core/events.js";
import type { Run } from "../core/run.js";
import type { StepEvent } from "../core/step.js";

/** The event that this run logged under a key before it crashed or waited. A replay copies it from the recording. */
export function recall<Type extends StepEvent["type"]>(run: Run, type: Type, key: string): EventOf<Type> | undefined {
  const matches = (event: { type: string; key?: string }): boolean => event.type === type && event.key === key;
  const logged = run.events(type).find(matches);
  if (logged || !run.recording) return logged;
  const recorded = run.recording.find(matches);
  if (!recorded) return undefined;
  const { runId, seq, at, ...body }: Record<string, unknown> = { ...recorded };
  run.log(body as StepEvent);
  return body as EventOf<Type>;
}

/** Stands before anything that a replay may not do. */
export function refuseInReplay(run: Run, what: string): void {
  if (run.recording) throw new FourfoldError("replay_diverged", `The replay came to ${what}, and the run did not.`);
}

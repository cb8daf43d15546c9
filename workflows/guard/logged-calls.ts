import { FourfoldError } from "../../core/errors.js";
import type { EventOf } from "../../core/events.js";
import type { Run } from "../../core/run.js";
import type { CallOutcome, Step, StepEvent } from "../../core/step.js";

/** The event that this run logged under a key before it crashed or waited. A replay copies it from the recording. */
export function findLogged<Type extends StepEvent["type"]>(
  run: Run,
  type: Type,
  key: string,
): EventOf<Type> | undefined {
  const logged = run.find(type, key);
  if (logged && run.recording && !copied.has(logged)) {
    const { runId, seq, at, ...body }: Record<string, unknown> = Object(logged);
    run.log(body as StepEvent);
    copied.add(logged);
  }
  return logged;
}

const copied = new WeakSet<object>();

/** Stands before anything that a replay may not do. */
export function refuseInReplay(run: Run, what: string): void {
  if (run.recording) throw new FourfoldError("replay_diverged", `The replay came to ${what}, and the run did not.`);
}

/** The step under a key as far as the log knows it, which after a crash is further than the checkpoint does. */
export function loggedStep(run: Run, key: string): Step | undefined {
  const intent = run.events("call.started").find((event) => event.key === key);
  if (!intent) return undefined;
  const unfinished: CallOutcome = {
    error: { code: "unknown_outcome", message: `The process stopped during the call of ${intent.tool}.` },
    effect: intent.effect === "write" ? "unknown" : undefined,
  };
  return stepAfter(intendedStep(intent), findLogged(run, "call.finished", key) ?? unfinished);
}

export function intendedStep({ key, step, tool, effect, args, argTypes, checks }: EventOf<"call.started">): Step {
  return { key, name: step, tool, effect, status: "planned", args, argTypes, checks };
}

export function stepAfter(step: Step, { output, outputTypes, error, effect }: CallOutcome): Step {
  if (!error) return { ...step, status: "completed", output, outputTypes, error: undefined };
  return { ...step, status: effect === "made" ? "unverified" : (effect ?? "failed"), error };
}

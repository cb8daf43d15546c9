import type { EventOf } from "../core/events.js";
import type { Run } from "../core/run.js";
import type { CallOutcome, Step } from "../core/step.js";
import { recall } from "./recall.js";

/** The step under a key as far as the log knows it, which after a crash is further than the checkpoint does. */
export function loggedStep(run: Run, key: string): Step | undefined {
  const intent = run.events("call.started").find((event) => event.key === key);
  if (!intent) return undefined;
  const unfinished: CallOutcome = {
    error: { code: "unknown_outcome", message: `The process stopped during the call of ${intent.tool}.` },
    effect: intent.effect === "write" ? "unknown" : undefined,
  };
  return stepAfter(intendedStep(intent), recall(run, "call.finished", key) ?? unfinished);
}

export function intendedStep({ key, step, tool, effect, args, checks }: EventOf<"call.started">): Step {
  return { key, name: step, tool, effect, status: "planned", args, checks };
}

export function stepAfter(step: Step, { output, error, effect }: CallOutcome): Step {
  if (!error) return { ...step, status: "completed", output };
  return { ...step, status: effect === "made" ? "unverified" : (effect ?? "failed"), error };
}

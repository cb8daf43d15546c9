import type { ReviewRequest, Verdict } from "../../core/review.js";
import type { Step } from "../../core/step.js";
import type { WorkflowStep } from "../workflow-step.js";

/** A step that is about to be taken. */
export interface Call extends WorkflowStep {
  /** Names the call within its run, as for `Run.observe`. */
  key: string;
  /** What the step's functions are told. */
  scope?: { input: unknown; results: Record<string, unknown> };
  /** What `args` gives, where that is data and not a user's code. A replay compares it with the recording. */
  proposed?: unknown;
}

/** With `review` set, the step is not over: get the verdict, and make the same call again. */
export interface CallResult {
  step: Step;
  review?: ReviewRequest;
}

/** Where a run stands. */
export interface Progress {
  steps: readonly Step[];
  /** By the keys of their reviews. */
  verdicts: Readonly<Record<string, Verdict>>;
}

export function plannedStep({ key, name, tool }: Call): Step {
  return { key, name, tool: tool.name, effect: tool.effect, status: "planned", checks: [] };
}

import { z } from "zod";
import { type Check, checkSchema } from "./check.js";
import type { ReviewRequest } from "./review.js";
import { type Types, typesSchema } from "./typed-json.js";
import { stepWaitSchema } from "./wait.js";

export type { Check };

/** One call of a tool, or one wait. */
export const stepSchema = z.object({
  key: z.string().describe("Names the step within its run, and its events in the log."),
  name: z.string(),
  tool: z.string().describe("A step that has no tool gives its kind, such as `sleep`."),
  wait: stepWaitSchema.optional().describe("For a `sleep`, `waitFor` or `ask` step."),
  workflow: z.string().optional().describe("Set where the planner took the step as part of a workflow."),
  effect: z.enum(["read", "write"]),
  status: z
    .enum([
      "planned",
      "skipped",
      "refused",
      "waiting",
      "completed",
      "failed",
      "unverified",
      "unknown",
      "undone",
      "undo_failed",
    ])
    .describe("A `failed` step changed nothing; an `unverified` one was made; an `unknown` one may have been."),
  args: z.unknown().optional(),
  argTypes: typesSchema.optional().describe("Where the arguments were something other than JSON, such as a Date."),
  editedFrom: z.unknown().optional().describe("The arguments that were proposed, if a reviewer changed them."),
  output: z.unknown().optional(),
  outputTypes: typesSchema.optional().describe("The same for the output."),
  evidenceId: z.string().optional().describe("The ledger's entry for the output."),
  checks: z.array(checkSchema),
  error: z.object({ code: z.string(), message: z.string() }).optional(),
});
export type Step = z.infer<typeof stepSchema>;
export type StepError = NonNullable<Step["error"]>;

/** How a call or an undo ended. An error with no `effect` means that nothing was changed. */
export interface CallOutcome {
  output?: unknown;
  outputTypes?: Types;
  error?: StepError;
  effect?: "made" | "unknown";
  /** The call itself gave no outcome, and the tool's `lookup` found this one. */
  lookedUp?: true;
}

/** What a write's tool answered after its run had stopped waiting, or had gone on in another process. */
export interface LateOutcome {
  runId: string;
  /** The key of the call, which for an undo is not its step's. */
  key: string;
  step: Step;
  undo: boolean;
  outcome: CallOutcome;
}

export type StepEvent =
  /** The step was skipped, refused or held for approval, and its tool was not called. */
  | ({ type: "step.stopped"; key: string; step: Step } & Reviewed)
  /**
   * The intent, with the checks that allowed it. They share an event so that a crash cannot leave stale checks behind.
   */
  | ({ type: "call.started"; step: string; idempotencyKey: string; undo?: true } & Intent & Reviewed)
  /** A call, or an undo, gave its output or its error. */
  | ({ type: "call.finished"; key: string; step: string; attempts: number; ms: number } & CallOutcome)
  /**
   * A late outcome that came while a person was being asked about the call. `review` is what they are shown from then
   * on.
   */
  | { type: "call.late"; key: string; step: string; outcome: CallOutcome; review: ReviewRequest }
  /** A step's output was put to its `verify`. */
  | { type: "step.verified"; key: string; step: string; check: Check };

/** The step's `review.roles`, which outlast its definition. */
interface Reviewed {
  reviewRoles?: readonly string[];
}

type Intent = Pick<Step, "key" | "tool" | "effect" | "args" | "argTypes" | "checks">;

/** A workflow that a conversation has begun, and that waits for the next message. */
export interface PendingWorkflow {
  workflow: string;
  input: Record<string, unknown>;
  missing: string[];
  /** The match was uncertain, so the user was asked whether this workflow is the one they meant. */
  unconfirmed?: boolean;
}

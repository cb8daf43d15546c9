import { z } from "zod";

export const checkSchema = z.object({
  name: z.string(),
  kind: z.enum(["authority", "schema", "precondition", "rule", "approval", "verification"]),
  passed: z.boolean(),
  detail: z.string().optional(),
});
export type Check = z.infer<typeof checkSchema>;

/** One call of a tool, by the executor or the planner. */
export const stepSchema = z.object({
  name: z.string(),
  tool: z.string(),
  effect: z.enum(["read", "write"]),
  status: z.enum([
    "planned",
    "skipped",
    "refused",
    "waiting",
    "completed",
    "failed",
    "unknown",
    "undone",
    "undo_failed",
  ]),
  args: z.unknown().optional(),
  output: z.unknown().optional(),
  checks: z.array(checkSchema),
  error: z.object({ code: z.string(), message: z.string() }).optional(),
});
export type Step = z.infer<typeof stepSchema>;

export type StepEvent =
  | { type: "step.checked"; key: string; step: string; checks: Check[] }
  | { type: "call.started"; key: string; step: string; tool: string; args: unknown; idempotencyKey: string }
  | { type: "call.finished"; key: string; step: string; output?: unknown; error?: Step["error"] };

/** A workflow that a conversation has begun, and that waits for the next message. */
export interface PendingWorkflow {
  workflow: string;
  input: Record<string, unknown>;
  missing: string[];
}

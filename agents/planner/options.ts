import { z } from "zod";
import type { RunContext } from "../../workflows/context.js";
import { functionSchema } from "../../workflows/definition.js";

/** Why a write would wait for a person: it has no undo, or tool output may have steered it. */
export type ApprovalReason = "irreversible" | "untrusted";

export interface PlannerOptions {
  /** The most candidate plans in one round. Default: 3. */
  width?: number;
  /** The most steps in one plan. Default: 20. */
  depth?: number;
  /** The most times that one run may plan, the first time included. Default: 10. */
  rounds?: number;
  /** The world as it is now, as JSON. The model sees it, and dry runs start from it. Default: the task's `context`. */
  state?(context: RunContext & { request: string; context?: string }): unknown;
  /** Whether a write needs approval. Default: when there is any reason. */
  approval?(write: RunContext & { tool: string; args: unknown; reasons: ApprovalReason[] }): boolean | Promise<boolean>;
}

export const plannerOptionsSchema = z.strictObject({
  width: z.int().min(1).max(20).optional(),
  depth: z.int().min(1).max(200).optional(),
  rounds: z.int().min(1).max(20).optional(),
  state: functionSchema.optional(),
  approval: functionSchema.optional(),
} satisfies Record<keyof PlannerOptions, z.ZodType>);

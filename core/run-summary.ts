import { z } from "zod";
import type { Result } from "./result.js";
import { resultSchema, STATUSES, usageSchema } from "./result.js";
import { patternSchema } from "./route.js";

export const runStatusSchema = z.enum(["queued", "running", ...STATUSES]);
export type RunStatus = z.infer<typeof runStatusSchema>;

export const runSummarySchema = z.object({
  runId: z.string(),
  status: runStatusSchema,
  request: z.string().nullable().describe("Null once it has been erased."),
  principalId: z.string().nullable(),
  pattern: patternSchema.nullable(),
  workflow: z.string().nullable(),
  parentId: z.string().nullable().describe("The compound request that this run is a part of."),
  undoes: z.string().optional().describe("The run that this one undoes."),
  undoneBy: z
    .array(z.object({ runId: z.string(), status: runStatusSchema }))
    .optional()
    .describe("Each run that has set out to undo this one, the earliest first. Its steps say what was undone."),
  createdAt: z.string(),
  endedAt: z.string().nullable(),
  usage: usageSchema.optional().describe("Its time and tokens, once it has ended or waits."),
});
export type RunSummary = z.infer<typeof runSummarySchema>;

export const runRecordSchema = runSummarySchema.extend({
  result: resultSchema.optional().describe("Absent while the run is queued or running, and once it has been erased."),
});
export type RunRecord = z.infer<typeof runRecordSchema>;

export const conversationSummarySchema = z.object({
  conversationId: z.string(),
  request: z.string().nullable().describe("The first thing that was asked in it."),
  turns: z.int(),
  lastRunId: z.string(),
  updatedAt: z.string(),
});
export type ConversationSummary = z.infer<typeof conversationSummarySchema>;

/** A run that lacks input has ended. One that asks for a yes, or at an `ask` step, waits with the same status. */
export function isUnended(status: string, lastEvent: string | undefined): boolean {
  return (
    ["queued", "running", "awaiting_review", "waiting"].includes(status) ||
    (status === "needs_input" && lastEvent === "run.waiting")
  );
}

/** A turn that answered a confirmation gives the Result of the run that had asked, and is itself complete. */
export function statusOf(runId: string, result: Pick<Result, "runId" | "status">): RunStatus {
  return result.runId === runId ? result.status : "completed";
}

import { z } from "zod";
import { resultSchema, STATUSES } from "./result.js";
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
  createdAt: z.string(),
  endedAt: z.string().nullable(),
});
export type RunSummary = z.infer<typeof runSummarySchema>;

export const runRecordSchema = runSummarySchema.extend({
  result: resultSchema.optional().describe("Absent while the run is queued or running, and once it has been erased."),
});
export type RunRecord = z.infer<typeof runRecordSchema>;

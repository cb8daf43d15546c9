import { z } from "zod";

/** What a step that calls no tool waits for, or waited for. */
export const stepWaitSchema = z.object({
  for: z.enum(["time", "message", "reply"]),
  topic: z.string().optional(),
  key: z.string().optional(),
  question: z.string().optional(),
  until: z.string().optional().describe("When the sleep ends, or the wait times out."),
});
export type StepWait = z.infer<typeof stepWaitSchema>;

export const questionSchema = z.object({
  id: z.string(),
  text: z.string(),
  schema: z.record(z.string(), z.unknown()).describe("The JSON Schema of the reply."),
});
export type Question = z.infer<typeof questionSchema>;

/** When a wait ends: after `ms`, or with a message that may wake this listener. */
export interface WaitTerms {
  ms?: number;
  message?: { topic: string; key: string; listener: string };
}

/** How a wait ended. With no message, its time was up. */
export interface WaitEnding {
  message?: unknown;
  /** Who published it, and the run in which a tool did. */
  by?: { id: string };
  runId?: string;
}

import { z } from "zod";

const clusterSchema = z.object({ answer: z.string(), votes: z.int() });

/** How the reasoner came to its answer. */
export const reasoningSchema = z.object({
  method: z.enum(["vote", "synthesis"]),
  steps: z.array(z.string()),
  clusters: z.array(clusterSchema),
  dissent: z.array(z.string()),
});
export type Reasoning = z.infer<typeof reasoningSchema>;

export type ReasoningEvent = { type: "vote.counted"; clusters: z.infer<typeof clusterSchema>[]; settled: boolean };

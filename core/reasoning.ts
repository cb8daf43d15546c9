import { z } from "zod";

const clusterSchema = z.object({ answer: z.string(), votes: z.int() });

const samplingSchema = z.object({
  drawn: z.int(),
  failed: z.int().describe("Samples that ended in an error or gave no answer."),
  waves: z.int(),
  stopped: z.enum(["settled", "limit", "budget", "failures"]),
});
export type Sampling = z.infer<typeof samplingSchema>;

/** How the reasoner came to its answer. */
export const reasoningSchema = z.object({
  method: z.enum(["vote", "synthesis"]),
  subquestions: z.array(z.string()).optional(),
  steps: z.array(z.string()),
  clusters: z.array(clusterSchema).describe("Empty for a synthesis."),
  perspectives: z
    .array(z.object({ name: z.string(), position: z.string() }))
    .optional()
    .describe("Of a synthesis."),
  dissent: z.array(z.string()),
  sampling: samplingSchema.optional(),
});
export type Reasoning = z.infer<typeof reasoningSchema>;

/** The reasoner's samples so far, grouped by their answers. */
export type ReasoningEvent = { type: "vote.counted"; clusters: z.infer<typeof clusterSchema>[]; settled: boolean };

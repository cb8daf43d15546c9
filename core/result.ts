import { z } from "zod";
import { certaintySchema, inferenceSchema } from "./certainty.js";
import { confirmationSchema } from "./consent.js";
import { claimSchema, conflictSchema, removedClaimSchema, searchHitSchema } from "./evidence.js";
import { planSchema } from "./plan.js";
import { reasoningSchema } from "./reasoning.js";
import { type Pattern, patternSchema, routeSchema } from "./route.js";
import { stepSchema } from "./step.js";

export const STATUSES = [
  "completed",
  "abstained",
  "needs_input",
  "awaiting_review",
  "refused",
  "rolled_back",
  "failed",
  "cancelled",
] as const;
export type Status = (typeof STATUSES)[number];

export const usageSchema = z.object({
  calls: z.int(),
  inputTokens: z.int().describe("All prompt tokens, cached ones included."),
  cachedTokens: z.int(),
  outputTokens: z.int(),
  ms: z.number().describe("Time spent running; waits for a review do not count."),
});
export type Usage = z.infer<typeof usageSchema>;

const singleResult = z.object({
  runId: z.string(),
  pattern: patternSchema,
  status: z.enum(STATUSES),
  answer: z.string(),
  claims: z.array(claimSchema),
  certainty: certaintySchema,
  route: routeSchema,
  steps: z.array(stepSchema),
  conflicts: z.array(conflictSchema),
  gaps: z.array(z.string()).describe("Parts of the request that found no evidence, or input that is missing."),
  removed: z.array(removedClaimSchema).describe("Claims that failed their checks."),
  passages: z.array(searchHitSchema).optional().describe("With `abstained`: the three nearest that search found."),
  output: z.unknown().optional().describe("With the option `output`, once completed: the answer in that shape."),
  usage: usageSchema,
  inference: inferenceSchema.optional(),
  reasoning: reasoningSchema.optional(),
  plan: planSchema.optional(),
  conversationId: z.string().optional(),
  pending: z
    .object({
      workflow: z.string(),
      input: z.record(z.string(), z.unknown()),
      missing: z.array(z.string()),
      unconfirmed: z.boolean().optional(),
    })
    .optional()
    .describe("With `needs_input`: the workflow that the conversation's next message goes on with."),
  confirmation: confirmationSchema
    .optional()
    .describe("With `needs_input`: the calls that wait for the requester's yes."),
  review: z.object({ id: z.string() }).optional(),
  error: z.object({ code: z.string(), message: z.string() }).optional(),
});

export const resultSchema = singleResult.extend({ parts: z.array(singleResult).optional() });
export type Result = z.infer<typeof resultSchema>;

/** What a pattern decides. The runtime adds the rest of the Result. */
export type Outcome = Pick<Result, "status" | "answer"> &
  Partial<Omit<Result, "runId" | "pattern" | "route" | "usage" | "conversationId">> & {
    /** The answer as code words it for a person, in English. It takes the place of `answer` unless a program asked. */
    reply?: string;
    /** Another pattern would serve the request better. The outcome stands if that one cannot take it. */
    handOver?: { to?: Pattern; reason: string };
  };

import { z } from "zod";
import { certaintySchema, inferenceSchema } from "./certainty.js";
import { confirmationSchema } from "./consent.js";
import { claimSchema, conflictSchema, removedClaimSchema, searchHitSchema } from "./evidence.js";
import { planSchema } from "./plan.js";
import { reasoningSchema } from "./reasoning.js";
import { type Pattern, patternSchema, routeSchema } from "./route.js";
import { stepSchema } from "./step.js";
import { questionSchema } from "./wait.js";

export const STATUSES = [
  /** Answered, or done. */
  "completed",
  /** The evidence, or `maxRisk`, allows no answer. `passages` has the nearest that search found. */
  "abstained",
  /** Send the missing input, the reply, or the yes or no, as the next message of `conversationId`. */
  "needs_input",
  /** It waits for `decide(review.id, …)`, and holds no process meanwhile. */
  "awaiting_review",
  /** A check or a reviewer said no before anything was written. */
  "refused",
  /** It stopped after a write, and every write was undone, the latest first. */
  "rolled_back",
  /** See `error`. The answer names anything that is still in effect. */
  "failed",
  /** It was called off, and finished writes were undone. The answer names any that may remain. */
  "cancelled",
  /** It sleeps, or waits for a message, and holds no process. A worker or `recover()` takes it up. */
  "waiting",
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
  /** The run, for `run`, `events`, `cancel` and `receipt`. */
  runId: z.string(),
  /** The pattern that ran it. */
  pattern: patternSchema,
  /** How it went. [Statuses](errors.md#statuses) says what each means. */
  status: z.enum(STATUSES),
  /** The reply, for the requester. */
  answer: z.string(),
  /** What the answer says, each claim with its citations. `document` opens what a citation names. */
  claims: z.array(claimSchema),
  /** How far the answer can be trusted. A score is not a probability. */
  certainty: certaintySchema,
  /** Why the request went to this pattern. */
  route: routeSchema,
  /** The tool calls, each with its `tool`, `args`, `status`, `checks` and `output`. */
  steps: z.array(stepSchema),
  /** Sources that disagree, and how that was settled. */
  conflicts: z.array(conflictSchema),
  gaps: z.array(z.string()).describe("Parts of the request that found no evidence, or input that is missing."),
  removed: z.array(removedClaimSchema).describe("Claims that failed their checks."),
  passages: z.array(searchHitSchema).optional().describe("With `abstained`: the three nearest that search found."),
  output: z.unknown().optional().describe("With the option `output`, once completed: the answer in that shape."),
  /** Model calls, tokens and running time. */
  usage: usageSchema,
  /** A conclusion's premises, its assumptions and what would falsify it. */
  inference: inferenceSchema.optional(),
  /** The reasoner's vote, and the dissent. */
  reasoning: reasoningSchema.optional(),
  /** What the planner tried. */
  plan: planSchema.optional(),
  /** The conversation in which to send the next message. */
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
  question: questionSchema
    .optional()
    .describe("With `needs_input`: what an `ask` step wants to know. Reply in the conversation, in words or in JSON."),
  /** With `awaiting_review`: what to pass to `decide`. */
  review: z.object({ id: z.string() }).optional(),
  /** Why it stopped or waits. [Errors](errors.md) has the codes. */
  error: z.object({ code: z.string(), message: z.string() }).optional(),
});

export const resultSchema = singleResult.extend({
  /** The Results of a compound request's parts. */
  parts: z.array(singleResult).optional(),
});
export type Result = z.infer<typeof resultSchema>;

/** What a pattern decides. The runtime adds the rest of the Result. */
export type Outcome = Pick<Result, "status" | "answer"> &
  Partial<Omit<Result, "runId" | "pattern" | "route" | "usage" | "conversationId">> & {
    /** The answer as code words it for a person, in English. It takes the place of `answer` unless a program asked. */
    reply?: string;
    /** Another pattern would serve the request better. The outcome stands if that one cannot take it. */
    handOver?: { to?: Pattern; reason: string };
  };

/** Whether its run has yet to end: it waits for a person, a time or a message. */
export function isWaiting(result: Pick<Outcome, "status" | "confirmation" | "question">): boolean {
  const { status, confirmation, question } = result;
  return status === "awaiting_review" || status === "waiting" || confirmation !== undefined || question !== undefined;
}

import { z } from "zod";

export const PATTERNS = ["reasoner", "synthesizer", "planner", "executor"] as const;
export const patternSchema = z.enum(PATTERNS);
export type Pattern = z.infer<typeof patternSchema>;

const choice = { pattern: patternSchema, workflow: z.string().optional(), confidence: z.number().min(0).max(1) };
const singleRoute = z.object({ ...choice, reason: z.string(), runnerUp: z.object(choice).optional() });

export const routeSchema = singleRoute.extend({
  parts: z
    .array(singleRoute.extend({ request: z.string() }))
    .optional()
    .describe("Set for a compound request."),
});
export type Route = z.infer<typeof routeSchema>;

/** A workflow matched with less confidence than this is not started until the user has confirmed it. */
export const CONFIDENT_MATCH = 0.7;

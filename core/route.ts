import { z } from "zod";

export const PATTERNS = ["reasoner", "synthesizer", "planner", "executor"] as const;

/**
 * The patterns that the compiler knows of. To write the name of your own as a literal, add it:
 * `declare module "fourfold" { interface PatternNames { compare: true } }`.
 */
export interface PatternNames extends Record<(typeof PATTERNS)[number], true> {}
export type Pattern = keyof PatternNames;

export const patternNameSchema = z
  .string()
  .regex(
    /^[a-z][a-z\d_-]{0,63}$/,
    "must be a pattern's name: up to 64 lower-case letters, digits, dashes or underscores",
  );
/** Whether a name is registered is checked where the config is known. */
export const patternSchema = z
  .union([z.enum(PATTERNS), patternNameSchema])
  .describe("One of the four built-in patterns, or one of the config's `patterns`.") as z.ZodType<Pattern, string>;

export function isBuiltIn(pattern: string): boolean {
  return PATTERNS.some((name) => name === pattern);
}

/** An audited request may go only where its answer rests on sources, or its action on a workflow. */
export function isAuditable(pattern: Pattern): boolean {
  return pattern === "synthesizer" || pattern === "executor";
}

/** Whether a run of it may write. */
export function mayAct(pattern: Pattern): boolean {
  return pattern !== "synthesizer" && pattern !== "reasoner";
}

/** The built-in patterns, and then any others among these names. */
export function patternsWith(names: readonly (string | undefined)[]): Pattern[] {
  return [...new Set([...PATTERNS, ...names.flatMap((name) => name ?? []).sort()])] as Pattern[];
}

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

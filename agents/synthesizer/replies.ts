import { z } from "zod";
import { FourfoldError } from "../../core/errors.js";
import type { PatternRun } from "../graph.js";
import type { Draft } from "./state.js";

/** What models put in an optional field that they would rather leave out. */
const NO_LABEL = /^\W*(?:none|no|null|false|n\/?a)?\W*$/i;

// The grounds come first, so that a sentence is written from them and not justified by them.
export const pieceSchema = z.object({
  quotes: z.array(z.object({ evidence: z.string().describe('An id, such as "e3".'), quote: z.string() })).default([]),
  premises: z.array(z.int()).optional().describe("The positions in `claims`, from 1, of those that it follows from."),
  calculations: z.array(z.string()).optional(),
  text: z.string(),
  noFact: z.boolean().optional(),
});

const claimSchema = pieceSchema.extend({
  dispute: z.string().optional().describe("The same short label on claims that contradict each other."),
});

const typedClaimSchema = claimSchema.extend({
  fills: z.array(z.object({ path: z.string(), value: z.union([z.string(), z.number(), z.boolean()]) })).optional(),
});
type Written = z.output<typeof typedClaimSchema>;

export interface DraftReply {
  lookups: { to: string; input: string }[];
  gaps: string[];
  missing?: string;
  claims: Written[];
  question?: string;
  elsewhere?: "action" | "reasoning" | "conversation";
}

export function draftSchema(isTyped: boolean): z.ZodType<DraftReply> {
  return z.object({
    lookups: z.array(z.object({ to: z.string(), input: z.string() })).default([]),
    gaps: z.array(z.string()).default([]),
    missing: z.string().optional(),
    claims: z.array(isTyped ? typedClaimSchema : claimSchema).default([]),
    question: z.string().optional(),
    elsewhere: z.enum(["action", "reasoning", "conversation"]).optional(),
  });
}

export function repairSchema(isTyped: boolean): z.ZodType<{ claims: (Written & { repairs: number })[] }> {
  const repairs = { repairs: z.int() };
  return z.object({ claims: z.array(isTyped ? typedClaimSchema.extend(repairs) : claimSchema.extend(repairs)) });
}

/** A piece that gives grounds is a claim, whatever else the model says of it. */
export function draftOf(written: Written, order: number): Draft {
  const { text, quotes, premises = [], calculations = [], fills = [], noFact, dispute } = written;
  const hasGrounds = quotes.length + premises.length + calculations.length + fills.length > 0;
  return {
    text,
    quotes,
    order,
    ...(premises.length > 0 && { premises: [...new Set(premises)].map((position) => position - 1) }),
    ...(calculations.length > 0 && { calculations }),
    ...(fills.length > 0 && { fills }),
    ...(noFact && !hasGrounds && { role: "wording" }),
    ...(isGiven(dispute) && { dispute }),
  };
}

/** Whether a model call failed while the run itself can go on. */
export function isModelFault(error: unknown, run: PatternRun): boolean {
  return error instanceof FourfoldError && /^model_|^budget_/.test(error.code) && !run.signal.aborted;
}

export function isGiven(text: string | undefined): text is string {
  return text !== undefined && (!NO_LABEL.test(text) || /[^\p{ASCII}]/u.test(text));
}

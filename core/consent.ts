import { z } from "zod";
import type { Types } from "./typed-json.js";

export const confirmationSchema = z.object({
  id: z.string(),
  text: z.string().describe("The question, worded by code."),
  calls: z
    .array(z.object({ tool: z.string(), args: z.unknown() }))
    .describe("The calls that a yes allows. A workflow's later writes are listed if their arguments are known."),
  expiresAt: z.string(),
});
export type Confirmation = z.infer<typeof confirmationSchema>;

export const DECISIONS = ["yes", "no"] as const;
export type Decision = (typeof DECISIONS)[number];

/** One call that the requester is asked about. A run comes to each place once, so a consent is used once. */
export interface Consent {
  place: string;
  tool: string;
  args: unknown;
  argTypes?: Types;
  /** The fingerprint of what `args` was worked out from. While that is the same, these very arguments are used. */
  basis?: string;
}

/** What a review of the kind "confirmation" asks. The requester decides it, and no reviewer sees it. */
export interface ConsentRequest {
  text: string;
  calls: Consent[];
  /** The places of whole workflows, which cover those of their writes that could not be foreseen. */
  workflows?: string[];
  /** How many items each list had, by the place of its step. A yes to a workflow covers no more of them. */
  lists?: Record<string, number>;
  /** For a compound run: the confirmations of its parts, which get the same answer. */
  parts?: string[];
}

import { z } from "zod";
import type { ConsentRequest } from "./consent.js";
import type { Principal } from "./principal.js";

export const PRIORITIES = ["low", "medium", "high", "urgent"] as const;
export const prioritySchema = z.enum(PRIORITIES);
export type Priority = z.infer<typeof prioritySchema>;

export const reviewRequestSchema = z.object({
  key: z.string().describe("Names the wait within its run."),
  kind: z.enum([
    "approval",
    "unknown_outcome",
    "still_in_effect",
    "definition_changed",
    "conflict",
    "answer",
    "manual",
  ]),
  priority: prioritySchema,
  summary: z.string().describe("Why the run waits, and what approving and rejecting will do."),
  action: z.object({ step: z.string(), tool: z.string(), args: z.unknown() }).optional(),
  details: z.unknown().optional(),
  expiresInMs: z.number().positive().optional().describe("Without it, the review stays open until it is decided."),
});
type StaffRequest = z.infer<typeof reviewRequestSchema>;

/** Why a run waits. A confirmation is kept as a review is, since it too is decided once, and may expire. */
export interface ReviewRequest extends Omit<StaffRequest, "kind"> {
  kind: StaffRequest["kind"] | "confirmation";
  consent?: ConsentRequest;
  /** What the requester is told meanwhile, where that is not the default. */
  reply?: string;
}

export const REVIEW_STATUSES = ["open", "approved", "rejected", "expired", "cancelled"] as const;

export const reviewSchema = reviewRequestSchema.omit({ key: true, expiresInMs: true }).extend({
  id: z.string(),
  runId: z.string(),
  status: z.enum(REVIEW_STATUSES),
  requestedBy: z.string().nullable(),
  originator: z.string().optional().describe("Who set off the triggers that started the run. They cannot approve it."),
  escalations: z.int(),
  createdAt: z.string(),
  expiresAt: z.string().nullable(),
});
export type Review = z.infer<typeof reviewSchema>;

/** How a review closed. Only "approved" lets an action go ahead. */
export interface Verdict {
  status: Exclude<Review["status"], "open">;
  by?: Principal;
  note?: string;
  /** For a confirmation: the run in which the requester answered it. */
  turnId?: string;
}

export type ReviewEvent =
  | { type: "review.opened"; reviewId: string; review: ReviewRequest }
  | { type: "review.escalated"; reviewId: string; priority: Priority; by: Principal; note?: string }
  | { type: "review.closed"; reviewId: string; key: string; verdict: Verdict; config?: string };

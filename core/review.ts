import { z } from "zod";
import { checkSchema } from "./check.js";
import type { ConsentRequest } from "./consent.js";
import type { CallSite, Edit } from "./edit.js";
import type { Label } from "./label.js";
import { isAdmin, type Principal } from "./principal.js";
import type { Question } from "./wait.js";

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
  checks: z.array(checkSchema).optional().describe("For an approval: the checks that the call has passed."),
  editable: z
    .object({
      args: z.record(z.string(), z.unknown()).describe("The arguments as the tool's schema takes them."),
      fields: z.array(z.string()).optional().describe("Only these may be changed."),
    })
    .optional()
    .describe("Set if you may approve it with other arguments."),
  details: z.unknown().optional(),
  roles: z.array(z.string()).optional().describe("Only a reviewer who holds one of these may see and decide it."),
  expiresInMs: z.number().positive().optional().describe("Without it, the review stays open until it is decided."),
});
type StaffRequest = z.infer<typeof reviewRequestSchema>;

/** What no reviewer sees: the requester answers the first two, and time or a message ends the third. */
export const UNSTAFFED_KINDS = ["confirmation", "question", "wait"] as const;

/** Why a run waits. Every kind of wait is kept as a review is, since it too is closed once, and may expire. */
export interface ReviewRequest extends Omit<StaffRequest, "kind"> {
  kind: StaffRequest["kind"] | (typeof UNSTAFFED_KINDS)[number];
  consent?: ConsentRequest;
  question?: Omit<Question, "id">;
  /** For the kind "wait": the keys of the steps that wait. The first to end closes it, as expired. */
  waits?: string[];
  /** What the requester is told meanwhile, where that is not the default. */
  reply?: string;
  /** The summary for people. `summary` is then the account that a program is given as the waiting run's answer. */
  words?: string;
  site?: CallSite;
  /** The `review.roles` of each step that it follows up. A reviewer needs one role of each. */
  stepRoles?: string[][];
}

export const REVIEW_STATUSES = ["open", "approved", "rejected", "expired", "cancelled"] as const;

export const reviewSchema = reviewRequestSchema.omit({ key: true, expiresInMs: true }).extend({
  id: z.string(),
  runId: z.string(),
  status: z.enum(REVIEW_STATUSES),
  requestedBy: z.string().nullable(),
  request: z.string().optional().describe("What they asked for, in their own words."),
  approvedArgs: z.unknown().optional().describe("The arguments that a reviewer put in place of the action's."),
  originator: z.string().optional().describe("Who set off the triggers that started the run. They cannot approve it."),
  withheld: z.literal(true).optional().describe("Part of it is left out, since your roles do not let you read that."),
  escalations: z.int(),
  createdAt: z.string(),
  expiresAt: z.string().nullable(),
});
export type Review = z.infer<typeof reviewSchema>;

/** How a review closed. Only "approved" lets an action go ahead. */
export interface Verdict {
  status: Exclude<Review["status"], "open">;
  by?: Principal;
  /** For the log alone. On a confirmation, it is the words in which the requester answered. */
  note?: string;
  /** What the requester is told. */
  reason?: string;
  /** For a confirmation: the run in which the requester answered it. */
  turnId?: string;
  /** What was approved is this, and not the call that the review showed. */
  edit?: Edit;
  /** For a question: what the requester's words were read as. It is doubted unless they were that value alone. */
  reply?: { value?: unknown; doubted?: boolean };
}

export type ReviewEvent =
  /** A review was opened. `label` is the run's as it stood, which a later erasure or change of config cannot loosen. */
  | { type: "review.opened"; reviewId: string; review: ReviewRequest; label?: Label }
  /** A reviewer raised a review's priority, and left it open. */
  | { type: "review.escalated"; reviewId: string; priority: Priority; by: Principal; note?: string }
  /** A review was decided or withdrawn, or it expired. */
  | { type: "review.closed"; reviewId: string; key: string; verdict: Verdict; config?: string };

/**
 * The key under which an edited approval is logged. A process that knows nothing of edits finds no verdict under the
 * review's own key, so it asks again, and never makes the original call.
 */
export function editedKey(key: string): string {
  return `edited:${key}`;
}

/** A verdict as its run is given it. Under schema 8, whose entries name no config, the note served as the reason. */
export function verdictForRun({ verdict, config }: Extract<ReviewEvent, { type: "review.closed" }>): Verdict {
  if (verdict.turnId) return verdict;
  const { note, ...told } = verdict;
  return config === undefined ? { ...told, reason: note } : told;
}

/** An event as this reader may see it: a reviewer's note is for its writer and for admins. */
export function withoutPrivateNote<Event extends { type: string }>(event: Event, reader?: Principal): Event {
  if (!isDecision(event)) return event;
  const { by } = event.type === "review.closed" ? event.verdict : event;
  if (reader && (isAdmin(reader) || reader.id === by?.id)) return event;
  if (event.type === "review.escalated") return { ...event, note: undefined };
  return event.verdict.turnId ? event : { ...event, verdict: { ...event.verdict, note: undefined } };
}

function isDecision(event: { type: string }): event is Exclude<ReviewEvent, { type: "review.opened" }> {
  return event.type === "review.closed" || event.type === "review.escalated";
}

export function isForStaff({ kind }: Pick<ReviewRequest, "kind">): boolean {
  return !UNSTAFFED_KINDS.some((each) => each === kind);
}

/** Whether the review with this key was put to the requester. */
export function isRequesters(key: string): boolean {
  return key.startsWith("confirm:") || key.startsWith("question:");
}

/** The status of a run while this is open. */
export function statusWhile(review: ReviewRequest): "awaiting_review" | "needs_input" | "waiting" {
  return isForStaff(review) ? "awaiting_review" : review.kind === "wait" ? "waiting" : "needs_input";
}

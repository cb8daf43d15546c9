import { z } from "zod";
import { FourfoldError, validate } from "../../core/errors.js";
import { type Page, type PageOptions, pageOptionsSchema } from "../../core/page.js";
import { isAllowed, isLocalOperator, type Principal, REVIEWER } from "../../core/principal.js";
import type { Result } from "../../core/result.js";
import { PRIORITIES, REVIEW_STATUSES, type Review, type Verdict } from "../../core/review.js";
import { escalateReview, listReviews } from "../../store/reviews.js";
import type { AccessDeps } from "../access/label.js";
import { resultShownTo, reviewsShownTo } from "../access/shown.js";
import { logVerdict, whileOpen } from "../run/close-review.js";
import { eventsOf } from "../run/create-run.js";
import { editFor } from "../run/edit-review.js";
import type { RunDeps } from "../run/execute-run.js";
import { executeResumed } from "../run/execute-run.js";
import { type CallerOptions, callerOf, idOf, withCaller } from "./caller.js";

export interface ReviewsOptions extends CallerOptions, PageOptions {
  /** Default: "open". */
  status?: Review["status"] | "all";
  /** Only the reviews of this run. */
  runId?: string;
}

export interface DecideOptions extends CallerOptions {
  /** Escalating raises the priority and leaves the review open. */
  decision: "approve" | "reject" | "escalate";
  /** For the log. Only admins, and whoever wrote it, can read it. */
  note?: string;
  /** What the requester is told. An escalation tells them nothing, so it takes none. */
  reason?: string;
  /**
   * With "approve": all the arguments to call with instead, as the tool's schema takes them. Start from the review's
   * `editable.args`. If they fail a check, `decide` throws and the review stays open.
   */
  args?: Record<string, unknown>;
}

export const reviewsFilterSchema = pageOptionsSchema.extend({
  status: z.enum([...REVIEW_STATUSES, "all"]).default("open"),
  runId: z.string().max(100).optional().describe("Only the reviews of this run."),
});
export const decisionSchema = z.strictObject({
  decision: z
    .enum(["approve", "reject", "escalate"])
    .describe("Escalating raises the priority and leaves the review open."),
  note: z.string().max(4000).optional().describe("For the log. The requester never sees it."),
  reason: z.string().trim().max(4000).optional().describe("What the requester is told."),
  args: z.record(z.string(), z.unknown()).optional().describe("With `approve`: the review's `editable.args`, changed."),
});

export function reviews(deps: AccessDeps, options: ReviewsOptions = {}): Promise<Page<Review>> {
  const { status, principal, ...filter } = validate(withCaller(reviewsFilterSchema.shape), options, "options");
  return reviewsShownTo(deps, principal, { ...filter, status: status === "all" ? undefined : status });
}

export async function review(deps: AccessDeps, reviewId: string, options?: CallerOptions): Promise<Review> {
  const id = idOf(reviewId, "review id");
  const [found] = (await reviewsShownTo(deps, callerOf(options), { id, limit: 1 })).items;
  if (found) return found;
  throw new FourfoldError("not_found", `There is no review ${id} that you may see. List yours with: fourfold reviews`);
}

export async function decide(deps: RunDeps, reviewId: string, options: DecideOptions): Promise<Result> {
  const { principal, decision, note, reason, args } = validate(withCaller(decisionSchema.shape), options, "decision");
  if (!isAllowed(principal, [REVIEWER])) {
    throw new FourfoldError("forbidden", `Deciding a review takes the role "${REVIEWER}". Ask someone who has it.`);
  }
  if (decision === "escalate" && reason) {
    throw new FourfoldError("invalid_input", "An escalation tells the requester nothing. Give a note, not a reason.");
  }
  if (args && decision !== "approve") {
    throw new FourfoldError("invalid_input", 'Only an approval takes args. Leave them out, or decide "approve".');
  }
  // An attempt fails only when another decision or escalation came first, and then the review is read again.
  for (;;) {
    const found = await review(deps, reviewId, { principal });
    if (found.status !== "open") {
      throw new FourfoldError("already_decided", `Review ${found.id} was already decided: it is ${found.status}.`);
    }
    if (found.roles) await requireRoles(deps, found, principal);
    if (decision === "approve") refuseOwn(found, principal);
    if (found.expiresAt && Date.parse(found.expiresAt) <= Date.now()) {
      await conclude(deps, found, { status: "expired" });
      continue;
    }
    const edit = args && (await editFor(deps, found, args));
    const result =
      decision === "escalate"
        ? await escalate(deps, found, principal, note)
        : await conclude(deps, found, {
            status: decision === "approve" ? "approved" : "rejected",
            by: principal,
            note,
            reason: reason || undefined,
            edit,
          });
    if (result) return resultShownTo(deps, principal, found, result);
  }
}

/** A requester is shown its own review whatever roles that takes. */
async function requireRoles({ db }: AccessDeps, { id }: Review, principal: Principal): Promise<void> {
  const [stored] = (await listReviews(db, { id, limit: 1 })).items;
  const lacking = stored?.needs.find((roles) => !isAllowed(principal, roles))?.join(" or ");
  if (lacking === undefined) return;
  throw new FourfoldError("forbidden", `Deciding this review takes the role ${lacking}. Ask someone who has it.`);
}

function refuseOwn({ requestedBy, originator }: Review, principal: Principal): void {
  if (isLocalOperator(principal) || (principal.id !== requestedBy && principal.id !== originator)) return;
  const run = principal.id === requestedBy ? "your own run" : "a run that you set off";
  throw new FourfoldError("forbidden", `You cannot approve ${run}. Ask another reviewer.`);
}

/** Closes an open review and drives its run on. Undefined if something else happened to the review first. */
export async function conclude(
  deps: RunDeps,
  { id, runId }: Pick<Review, "id" | "runId">,
  verdict: Verdict,
): Promise<Result | undefined> {
  const journal = await logVerdict(deps, { id, runId }, verdict);
  return journal && executeResumed(deps, journal);
}

async function escalate(deps: RunDeps, open: Review, by: Principal, note?: string): Promise<Result | undefined> {
  const priority = PRIORITIES[PRIORITIES.indexOf(open.priority) + 1] ?? open.priority;
  const journal = await whileOpen(deps, open, async (journal) => {
    const waiting = eventsOf(journal.events, "run.waiting").at(-1);
    journal.append({ type: "review.escalated", reviewId: open.id, priority, by, note });
    // The last event of a run at rest always holds its Result.
    if (waiting) journal.append({ type: "run.waiting", result: waiting.result });
    await journal.commit({ status: "awaiting_review", alongside: (tx) => escalateReview(tx, open.id, priority) });
  });
  return journal && eventsOf(journal.events, "run.waiting").at(-1)?.result;
}

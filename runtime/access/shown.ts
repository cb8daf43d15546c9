// The ways out to someone other than a run's own principal.

import { type Label, mayRead } from "../../core/label.js";
import { type Page, pageOf } from "../../core/page.js";
import { isAdmin, isAllowed, type Principal, REVIEWER } from "../../core/principal.js";
import type { Result } from "../../core/result.js";
import type { Review } from "../../core/review.js";
import type { Task } from "../../core/task.js";
import { undoneRunOf } from "../../core/undo.js";
import { readEvents } from "../../store/events.js";
import { type Intake, readIntake } from "../../store/intake.js";
import { cursorOf, listReviews, type ReviewFilter, type StoredReview } from "../../store/reviews.js";
import { type AccessDeps, mayReadOwn, mayReadRun, toolsNamed } from "./label.js";
import { stepRolesOf } from "./step-roles.js";
import { requestersArgs, withheldResult, withheldReview } from "./withhold.js";

/** These ask about nothing but their content, so without it there is nothing to decide. */
const ALL_CONTENT: Review["kind"][] = ["conflict", "answer"];

/** A principal is shown the reviews of its own runs. A reviewer is shown the others too, as far as its roles allow. */
export async function reviewsShownTo(
  deps: AccessDeps,
  principal: Principal,
  { limit, cursor, ...filter }: Omit<ReviewFilter, "requestedBy">,
): Promise<Page<Review>> {
  const requestedBy = isAdmin(principal) || principal.roles.includes(REVIEWER) ? undefined : principal.id;
  const shown: Review[] = [];
  let next = cursor;
  do {
    const page = await listReviews(deps.db, { ...filter, requestedBy, limit: limit + 1, cursor: next });
    for (const stored of page.items) {
      const review = shown.length > limit ? undefined : await reviewShownTo(deps, principal, stored);
      if (review) shown.push(review);
    }
    next = page.next;
  } while (next && shown.length <= limit);
  return pageOf(shown, limit, cursorOf);
}

/**
 * A reviewer who meets the run's label is shown the review whole. One who does not can still decide it, but is shown
 * only the arguments whose whole value the requester gave. Undefined if the reader may not know of it at all.
 */
async function reviewShownTo(deps: AccessDeps, reader: Principal, stored: StoredReview): Promise<Review | undefined> {
  const { review, seq: through, parentId, callKey } = stored;
  const { runId, action } = review;
  if (isAdmin(reader)) return review;
  const isOwn = review.requestedBy === reader.id;
  if (isOwn) {
    if (await mayReadOwn(deps, reader, runId)) return review;
  } else if (!(await mayRead(reader, await entryLabel(deps, stored)))) return undefined;
  if (!isOwn && (await mayReadRun(deps, reader, runId, { through }))) return review;
  if (ALL_CONTENT.includes(review.kind)) return undefined;
  if (!action) return withheldReview(review, undefined);

  // The arguments of a call were settled before it gave anything.
  if (callKey && !isOwn && (await mayReadRun(deps, reader, runId, { through, exceptCall: callKey }))) {
    return withheldReview(review, action.args);
  }
  const [tool] = toolsNamed(deps.settings, action.tool);
  return withheldReview(review, requestersArgs(action.args, tool, await personsTask(deps, parentId ?? runId)));
}

/** What it takes to know of a review at all: its own roles, and those of the documents that its request looked up. */
async function entryLabel({ db }: AccessDeps, { review: { runId }, parentId, needs }: StoredReview): Promise<Label> {
  const request = parentId ?? undoneRunOf(runId) ?? runId;
  const documents = (await readIntake(db, request)).flatMap(({ kind, value, runId }) =>
    kind === "document" && `${runId}.`.startsWith(`${request}.`) ? [{ roles: value }] : [],
  );
  return [...documents, ...needs.map((roles) => ({ roles }))];
}

/** A trigger's input, and a late outcome, are made of what another run or the state held. */
async function personsTask({ db }: AccessDeps, runId: string): Promise<Task | undefined> {
  const [started] = await readEvents(db, runId, { limit: 1 });
  const task = started?.type === "run.started" ? started.task : undefined;
  return task?.late || task?.trigger?.from ? undefined : task;
}

/** After a decision. Where the reviewer may not read the whole of a compound run, the part that was decided may do. */
export async function resultShownTo(
  deps: AccessDeps,
  reader: Principal,
  { runId, requestedBy }: Pick<Review, "runId" | "requestedBy">,
  result: Result,
): Promise<Result> {
  const part = result.parts?.find((each) => each.runId === runId);
  const isReadable = requestedBy === reader.id ? mayReadOwn : mayReadRun;
  // A tool with no roles may still answer each principal with what is theirs alone, which the other parts' reviewer need not see.
  const isOthers = ({ kind, runId: from }: Intake): boolean =>
    (kind === "tool" || kind === "source") && from !== runId && from.startsWith(`${result.runId}.`);
  const isOutsider = !isAdmin(reader) && requestedBy !== reader.id;
  const isPartOnly = part && isOutsider && (await readIntake(deps.db, result.runId)).some(isOthers);
  for (const each of [...(isPartOnly ? [] : [result]), ...(part ? [part] : [])]) {
    const needs = isOutsider ? await stepRolesOf(deps.db, each.runId) : [];
    if (needs.every((roles) => isAllowed(reader, roles)) && (await isReadable(deps, reader, each.runId))) return each;
  }
  return withheldResult(part ?? result);
}

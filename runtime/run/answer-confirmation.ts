import type { Result } from "../../core/result.js";
import type { Verdict } from "../../core/review.js";
import type { Task } from "../../core/task.js";
import { findConfirmation, openConfirmations } from "../../store/confirmations.js";
import { readEvents } from "../../store/events.js";
import { type AccessDeps, mayReadOwn } from "../access/label.js";
import { withheldResult } from "../access/withhold.js";
import type { HandoverDeps } from "../queue/handover.js";
import type { ActiveRun } from "./active-run.js";
import { logVerdict } from "./close-review.js";
import { eventsOf } from "./create-run.js";
import { type OtherRuns, onCancel, type PartsDeps, takeToRest } from "./run-parts.js";

type Deps = PartsDeps & HandoverDeps & AccessDeps;

/** See `ActiveRun`. A turn that is recovered after a crash finds its own verdict in the log, and carries on from there. */
export async function answerConfirmation(
  deps: Deps,
  others: OtherRuns,
  active: ActiveRun,
  id: string,
  verdict?: Verdict,
): Promise<Result | undefined> {
  const result = await giveVerdict(deps, others, active, id, verdict);
  return result && shownToTurn(deps, active.task, result);
}

/** The run that asked goes on with the roles that it began with, which this turn may lack. */
async function shownToTurn(deps: Deps, { principal }: Task, result: Result): Promise<Result> {
  return (await mayReadOwn(deps, principal, result.runId)) ? result : withheldResult(result);
}

async function giveVerdict(
  deps: Deps,
  others: OtherRuns,
  { task, run }: ActiveRun,
  id: string,
  verdict?: Verdict,
): Promise<Result | undefined> {
  const found = await findConfirmation(deps.db, task.principal.id, id);
  if (!found) return undefined;
  const options = { signal: onCancel(run.signal) };
  for (;;) {
    const events = (await readEvents(deps.db, found.runId)).filter((event) => event.type !== "erased");
    const closed = eventsOf(events, "review.closed").find(({ reviewId }) => reviewId === id)?.verdict;
    if (closed) {
      const isOurs = closed.status === "expired" || (verdict !== undefined && closed.turnId === verdict.turnId);
      return isOurs ? takeToRest(deps, others, found.runId, options) : undefined;
    }
    const waiting = eventsOf(events, "run.waiting").at(-1)?.result;
    const [opened] = eventsOf(events, "review.opened").slice(-1);
    if (!waiting || opened?.reviewId !== id) return undefined;
    // A part's time begins and ends with its compound run's, which was checked when the requester answered.
    const isOwnPart = found.runId.startsWith(`${run.id}.`);
    const askedAt = Date.parse(events.findLast(({ type }) => type === "review.opened")?.at ?? "");
    const { confirmation } = waiting;
    const expiresAt = confirmation
      ? Date.parse(confirmation.expiresAt)
      : askedAt + (opened.review.expiresInMs ?? Infinity);
    const isLate = expiresAt <= Date.now() && !isOwnPart;
    // A typed yes names no question. One that waited for its turn while this was being asked was meant for another.
    const isEarly = verdict?.status === "approved" && !task.confirms && !isOwnPart && askedAt > run.startedAt.getTime();
    if ((!verdict || isEarly) && !isLate) return waiting;
    if (verdict?.status === "approved") run.signal.throwIfAborted();
    await run.commit();
    const journal = await logVerdict(deps, found, verdict && !isLate ? verdict : { status: "expired" });
    if (journal) return others.executeResumed(journal, options);
  }
}

export async function withdrawConfirmations(deps: Deps, others: OtherRuns, { task }: ActiveRun): Promise<Result[]> {
  const { principal, conversationId = "" } = task;
  const withdrawn: Result[] = [];
  for (const open of await openConfirmations(deps.db, principal.id, conversationId)) {
    const journal = await logVerdict(deps, open, { status: "cancelled", by: principal });
    if (journal) withdrawn.push(await shownToTurn(deps, task, await others.executeResumed(journal, {})));
  }
  return withdrawn;
}

import type { Result } from "../../core/result.js";
import type { Verdict } from "../../core/review.js";
import type { Memory } from "../../core/task.js";
import type { Routing } from "../../core/turn.js";
import type { ActiveRun } from "./active-run.js";

/**
 * Gives the turn's yes or no to the run that waits for it, and gives that run's Result. A turn that begins another
 * action withdraws what is open instead, so that one wish is never carried out under two confirmations.
 */
export async function settleOpenQuestion(
  active: ActiveRun,
  routing: Routing,
  memory: Memory | undefined,
): Promise<Result | undefined> {
  const { task, run } = active;
  if (task.parentId || !memory) return undefined;
  const { decision, noTask, route } = routing;
  const id = task.confirms?.id ?? memory.asked?.confirmation?.id;
  const status = decision === "yes" ? "approved" : decision === "no" ? "rejected" : undefined;
  const verdict: Verdict | undefined = status && { status, by: task.principal, note: task.request, turnId: run.id };
  const answered =
    id !== undefined && (verdict || (decision && noTask))
      ? await run.observe("confirmation", () => active.answerConfirmation(id, verdict))
      : undefined;

  const acts =
    !noTask && (route.parts ?? [route]).some(({ pattern }) => pattern === "executor" || pattern === "planner");
  const isLookup = routing.reading?.orders === false && route.pattern === "planner";
  // It changes nothing in this run, so a replay has no need of it.
  if (acts && !isLookup && !answered?.confirmation && !run.recording && run.events("node.entered").length === 0) {
    await active.withdrawConfirmations();
  }
  return answered;
}

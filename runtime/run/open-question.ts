import type { Confirmation } from "../../core/consent.js";
import type { Result } from "../../core/result.js";
import type { Verdict } from "../../core/review.js";
import type { Memory } from "../../core/task.js";
import type { Routing } from "../../core/turn.js";
import type { Settings } from "../options.js";
import type { ActiveRun } from "./active-run.js";

type Actors = Pick<Settings, "tools" | "workflows">;

/**
 * Gives the turn's yes or no to the run that waits for it, and gives that run's Result. A turn that begins another
 * action withdraws what is open instead, so that one wish is never carried out under two confirmations.
 */
export async function settleOpenQuestion(
  actors: Actors,
  active: ActiveRun,
  routing: Routing,
  memory: Memory | undefined,
): Promise<Result | undefined> {
  const { task, run } = active;
  if (task.parentId || !memory) return undefined;
  const { decision, noTask, route } = routing;
  const open = memory.asked?.confirmation;
  const id = task.confirms?.id ?? open?.id;
  const mayAgree = !(task.relayed && open && needsPerson(actors, open));
  const status = decision === "yes" && mayAgree ? "approved" : decision === "no" ? "rejected" : undefined;
  const verdict: Verdict | undefined = status && { status, by: task.principal, note: task.request, turnId: run.id };
  const answered =
    id !== undefined && (verdict || (decision && noTask))
      ? await run.observe("confirmation", () => active.answerConfirmation(id, verdict))
      : undefined;

  // With no model, what was meant for the planner goes to the documents.
  const acting = active.model ? ["executor", "planner"] : ["executor"];
  const acts = !noTask && (route.parts ?? [route]).some(({ pattern }) => acting.includes(pattern));
  const isLookup = routing.reading?.orders === false && route.pattern === "planner";
  // It changes nothing in this run, so a replay has no need of it.
  if (acts && !isLookup && !answered?.confirmation && !run.recording && run.events("node.entered").length === 0) {
    await active.withdrawConfirmations();
  }
  return answered;
}

/** Whether `confirm` stands on one of its tools, anywhere. Otherwise it only asks whether the order was understood. */
export function needsPerson({ tools, workflows }: Actors, { calls }: Confirmation): boolean {
  const guarded = [
    ...tools.filter(({ confirm }) => confirm),
    ...workflows.flatMap(({ steps, confirm }) =>
      steps.filter((step) => confirm || step.confirm || step.tool.confirm).map(({ tool }) => tool),
    ),
  ];
  return calls.some(({ tool }) => guarded.some(({ name }) => name === tool));
}

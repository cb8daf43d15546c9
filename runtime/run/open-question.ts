import { toolsOf } from "../../agents/registered/definition.js";
import type { Confirmation } from "../../core/consent.js";
import type { Result } from "../../core/result.js";
import type { Verdict } from "../../core/review.js";
import type { Memory } from "../../core/task.js";
import type { Routing } from "../../core/turn.js";
import { withNested } from "../../workflows/flow.js";
import type { Settings } from "../options.js";
import type { ActiveRun } from "./active-run.js";
import type { Told } from "./reply.js";

type Actors = Pick<Settings, "tools" | "workflows" | "patterns">;

/** Gives the turn's yes, no or reply to the run that waits for it, and gives that run's Result. */
export async function settleOpenQuestion(
  actors: Actors,
  active: ActiveRun,
  routing: Routing,
  memory: Memory | undefined,
): Promise<Result | undefined> {
  const { task, run } = active;
  if (task.parentId || !memory) return undefined;
  const { decision, noTask, reply } = routing;
  const open = memory.asked?.confirmation;
  const id = reply?.id ?? task.confirms?.id ?? open?.id;
  const mayAgree = !(task.relayed && open && needsPerson(actors, open));
  const status = decision === "yes" && mayAgree ? "approved" : decision === "no" ? "rejected" : undefined;
  const said = { by: task.principal, note: task.request, turnId: run.id };
  const verdict: Verdict | undefined = status && {
    status,
    ...said,
    reply: reply && { value: reply.value, doubted: reply.doubted },
  };
  if (id === undefined || !(verdict || (decision && noTask))) return undefined;
  // A turn that is resumed must go on with its own task, though the other run may have asked something new since.
  const earlier = run.events("observed").find(({ key, error }) => key === "confirmation" && !error);
  if (earlier) return earlier.value as Result | undefined;
  return run.observe("confirmation", () => active.answerConfirmation(id, verdict));
}

/**
 * A turn that begins another action withdraws what is open, so that one wish is never carried out under two
 * confirmations. Gives the answers of the runs that had written something, of which the requester must be told.
 */
export async function withdrawOpenQuestions(
  { patterns }: Actors,
  active: ActiveRun,
  { noTask, route, reading }: Routing,
  memory: Memory | undefined,
): Promise<Told[]> {
  const { task, run } = active;
  // With no model, what was meant for the planner goes to the documents.
  const writing = patterns.filter(({ tools }) => tools?.some(({ effect }) => effect === "write"));
  const acting = ["executor", ...(active.model ? ["planner"] : []), ...writing.map(({ name }) => name)];
  const acts = !noTask && (route.parts ?? [route]).some(({ pattern }) => acting.includes(pattern));
  const isLookup = reading?.orders === false && route.pattern === "planner";
  if (task.parentId || !memory || !acts || isLookup) return [];

  const logged = run.find("observed", "withdrawn");
  if (logged) return logged.value as Told[];
  // What is open by the time that a run is resumed is newer than it.
  if (run.recording || run.events("node.entered").length + run.events("review.opened").length > 0) return [];
  const written = (await active.withdrawConfirmations()).filter((result) => !changedNothing(result));
  return written.length > 0 ? run.observe("withdrawn", () => written.map(({ answer }) => ({ answer }))) : [];
}

export function changedNothing({ error, steps }: Result): boolean {
  const wasDropped = error?.code === "declined" || error?.code === "cancelled";
  return wasDropped && steps.every(({ effect, status }) => effect === "read" || status === "refused");
}

/** Whether `confirm` stands on one of its tools, anywhere. Otherwise it only asks whether the order was understood. */
export function needsPerson({ tools, workflows, patterns }: Actors, { calls }: Confirmation): boolean {
  const guarded = [
    ...tools.filter(({ confirm }) => confirm),
    // A graph may put it on any call.
    ...toolsOf(patterns),
    ...workflows
      .flatMap(withNested)
      .flatMap(({ steps, confirm }) =>
        steps.filter((step) => confirm || step.confirm || step.tool.confirm).map(({ tool }) => tool),
      ),
  ];
  return calls.some(({ tool }) => guarded.some(({ name }) => name === tool));
}

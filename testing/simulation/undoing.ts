// Staff who undo finished runs, and what must hold of that. As everywhere, the world is the judge.
import { FourfoldError } from "../../core/errors.js";
import type { Principal } from "../../core/principal.js";
import type { Result } from "../../core/result.js";
import { REQUESTERS, ROLE, stepsOf } from "./config.js";
import { mustFollow } from "./process/invariants.js";
import type { Stage, StoredRun } from "./stage.js";
import type { Case, Effect } from "./world.js";

const UNDOER: Principal = { id: "undoer", roles: ["undoer", ROLE] };
const OUTSIDER: Principal = { id: "outside undoer", roles: ["undoer"] };
const ROUNDS = 3;
const PAUSE_MS = 700;

const isUndone = ({ undos, laterUndos }: Effect): boolean => undos.length + laterUndos.length > 0;

/** Tries what must be refused, then asks several times over, whatever came of the time before. */
export async function undoRun(stage: Stage, { runId, order }: StoredRun): Promise<void> {
  const { schedule, scheduler, cluster, history, told } = stage;
  const effects = order.effects.filter((effect) => effect.runId === runId && !effect.late);
  if (effects.length === 0) return;
  const steps = stepsOf(schedule);
  const tools = steps.filter(({ name }) => effects.some(({ tool }) => tool === name)).map(({ tool }) => tool);
  const undo = async (principal: Principal, partial: boolean): Promise<Result | undefined> => {
    const reason = `order ${order.number}`;
    const { value, error } = await cluster.call((app) => app.undo(runId, { reason, partial, principal }));
    history.note(`undos: ${value?.status ?? (error instanceof FourfoldError ? error.code : "no answer")}`, reason);
    if (value) told.push({ runId: value.runId, result: value });
    return value;
  };

  order.undoing.set(runId, 0);
  const subject = `The run of order ${order.number} was undone`;
  history.expect(!(await undo(REQUESTERS[order.requester], true)), "authority", `${subject} by its requester.`);
  if (tools.some(({ restricted }) => restricted)) {
    history.expect(!(await undo(OUTSIDER, true)), "authority", `${subject} by somebody who lacks a tool's role.`);
  }
  if (tools.some(({ irreversible }) => irreversible)) {
    history.expect(!(await undo(UNDOER, false)), "consent", `${subject} in part, which nobody had accepted.`);
  }
  for (let round = 0; round < ROUNDS; round++) {
    order.undoing.set(runId, round);
    await Promise.all([undo(UNDOER, true), order.undoneBy === "two at once" && undo(UNDOER, true)]);
    await scheduler.sleep(PAUSE_MS);
  }
}

/** Each write is undone at most once, by its own run or by any later one, and the latest is tried first. */
export function checkLaterUndos(stage: Stage, order: Case): void {
  const { expect } = stage.history;
  for (const [index, effect] of order.effects.entries()) {
    const { tool, runId, undos, laterUndos, firstTried } = effect;
    const subject = `${tool} for order ${order.number}`;
    expect(undos.length + laterUndos.length <= 1, "once", `${subject} was undone twice.`);
    // A process that froze may wake and send what another has long gone past. A write whose output comes late
    // can be undone only by a later request.
    const isNext = (later: Effect): boolean =>
      later.runId === runId &&
      !later.late &&
      later.firstTried?.process === firstTried?.process &&
      later.firstTried?.round === firstTried?.round;
    const overtaken = order.effects
      .slice(index + 1)
      .find(
        (later) =>
          isNext(later) &&
          mustFollow(stage, order, effect, later) &&
          Number(later.firstTried?.at) > Number(firstTried?.at),
      );
    expect(!overtaken, "order", `${subject} was undone before ${overtaken?.tool}, which came after it.`);
  }
}

export function checkUndoResult(
  { schedule, history: { expect } }: Stage,
  order: Case,
  undoes: string,
  result: Result,
): void {
  const { status, answer, steps } = result;
  const says = `The undo of order ${order.number} ended as ${status}, with "${answer}"`;
  const effects = order.effects.filter(({ runId }) => runId === undoes);
  for (const step of steps) {
    const effect = effects.find(({ key }) => key === `${undoes}:${step.key}`);
    if (step.status === "undone") expect(effect && isUndone(effect), "truth", `${says}. ${step.tool} is not undone.`);
    else expect(answer.includes(step.tool), "truth", `${says}, which hides ${step.tool}.`);
  }
  const reversible = stepsOf(schedule).filter(({ tool }) => !tool.irreversible);
  for (const { tool, key } of effects.filter((effect) => !effect.late && !isUndone(effect))) {
    const step = steps.find((each) => key === `${undoes}:${each.key}`);
    expect(step && !answer.includes("is undone."), "truth", `${says}, and ${tool} is in effect.`);
    const wasDue = step?.output !== undefined && reversible.some(({ name }) => name === tool);
    const isExcused = status !== "completed" || answer.includes("may still be in effect");
    expect(!wasDue || isExcused, "truth", `${says}, and ${tool} could have been undone.`);
  }
}

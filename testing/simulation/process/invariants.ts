// What must hold of a process, beside all that holds of any workflow.
import type { Result } from "../../../core/result.js";
import type { Stage } from "../stage.js";
import type { Case, Effect } from "../world.js";
import { callOf, keyOf, type Met, outlineOf } from "./outline.js";

type IsDue = (met: Met & { kind: "call" }) => boolean;

function effectOf(order: Case, { name, extra }: Met): Effect | undefined {
  return order.effects.find(({ tool, cents }) => tool === name && cents === order.cents + extra);
}

/** Nothing is written before the steps ahead of it are over. */
export function checkPlace({ schedule, history }: Stage, order: Case, effect: Effect, isDue: IsDue): void {
  const { expect } = history;
  const own = callOf(schedule, effect.tool, effect.cents - order.cents);
  const subject = `${effect.tool} of ${effect.cents} cents for order ${order.number}`;
  expect(!own?.needsYes || order.consents.length > 0, "consent", `${subject} was made, and its workflow had no yes.`);
  for (const met of own?.after ?? []) {
    const key = keyOf(order.number, met.name, order.cents + met.extra);
    const hasCome =
      met.kind === "ask"
        ? order.replies.length > 0
        : order.messages.some((each) => each.key === key && each.sentAt <= effect.at);
    const isOver =
      met.kind === "call" ? !isDue(met) || effectOf(order, met) : hasCome || effect.at >= order.atMs + met.ms;
    expect(isOver, "order", `${subject} was made before ${met.name} was over.`);
  }
}

export function checkProcessResult({ schedule, history }: Stage, order: Case, result: Result, isDue: IsDue): void {
  const { expect } = history;
  for (const { wait, status, output } of result.steps) {
    if (wait) history.note(`waits: ${wait.for} ${status}`);
    // A wait cannot have begun before its order, so this message was there in time.
    const ms = outlineOf(schedule).find((met) => met.kind === "waitFor" && wait?.key?.includes(` ${met.name} `));
    const inTime = order.messages.some(
      ({ key, acceptedAt }) => key === wait?.key && Number(acceptedAt) < order.atMs + Object(ms).ms,
    );
    const isLost = result.status === "completed" && inTime && output === undefined;
    expect(!isLost, "progress", `The message for "${wait?.key}" came in time, and its wait timed out.`);
  }
  if (result.status !== "completed") return;
  for (const met of outlineOf(schedule)) {
    const isMissing = met.kind === "call" && isDue(met) && effectOf(order, met)?.undos.length !== 0;
    expect(!isMissing, "truth", `Order ${order.number} was completed, and ${met.name} is not in effect.`);
  }
}

/** Whether the second write could begin only once the first was made. Branches may land in any order. */
export function mustFollow({ schedule }: Stage, order: Case, first: Effect, second: Effect): boolean {
  if (order.way.kind !== "process") return true;
  const [one, other] = [first, second].map(({ tool, cents }) => callOf(schedule, tool, cents - order.cents));
  return one !== undefined && other?.after.includes(one) === true;
}

// A schedule's process is a workflow of every kind of step. This lays it out as the calls and waits that one run meets.
import type { Part, Schedule, StepPlan, WaitPlan } from "../schedule.js";

export const PROCESS = "process";

interface Place {
  /** A call's tool has this name too. */
  name: string;
  /** Each item adds to the amount, so that no two calls are alike. */
  extra: number;
  /** What must be over before it begins. */
  after: Met[];
  /** It lies in a nested workflow that has `confirm`. */
  needsYes: boolean;
}

export type Met = Place & ({ kind: "call"; plan: StepPlan } | WaitPlan);

export function nameOf(outer: string, index: number): string {
  return `${outer}_${index + 1}`;
}

/** The amounts that the items of a list at this name add. Those of a list within a list stay apart. */
export function itemsOf(name: string, count: number): number[] {
  return Array.from({ length: count }, (_, at) => (at + 1) * 4 ** (name.split("_").length - 2));
}

const outlines = new WeakMap<Schedule, Met[]>();

export function outlineOf(schedule: Schedule): Met[] {
  const outline =
    outlines.get(schedule) ?? inOrder(schedule.process ?? [], { name: PROCESS, extra: 0, after: [], needsYes: false });
  outlines.set(schedule, outline);
  return outline;
}

function inOrder(parts: Part[], outer: Place): Met[] {
  const met: Met[] = [];
  for (const [index, part] of parts.entries()) {
    met.push(...within(part, { ...outer, name: nameOf(outer.name, index), after: [...outer.after, ...met] }));
  }
  return met;
}

function within(part: Part, place: Place): Met[] {
  if (part.kind === "parallel") {
    return part.parts.flatMap((member, index) => within(member, { ...place, name: nameOf(place.name, index) }));
  }
  if (part.kind !== "call" && part.kind !== "nested") return [{ ...part, ...place }];
  return (part.list ? itemsOf(place.name, part.list.items) : [0]).flatMap((item): Met[] => {
    const own = { ...place, extra: place.extra + item };
    if (part.kind === "call") return [{ kind: "call", plan: part.plan, ...own }];
    return inOrder(part.parts, { ...own, needsYes: place.needsYes || part.confirm });
  });
}

/** The call that made this effect. */
export function callOf(schedule: Schedule, tool: string, extra: number): (Met & { kind: "call" }) | undefined {
  return outlineOf(schedule)
    .filter((met) => met.kind === "call")
    .find((met) => met.name === tool && met.extra === extra);
}

export function keyOf(order: number, name: string, amount: number): string {
  return `${order} ${name} ${amount}`;
}

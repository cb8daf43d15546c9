import { stepAt } from "../../workflows/flow.js";
import type { Workflow } from "../../workflows/workflow.js";

/** Where a step stands in the workflow that a run began. */
export interface Site {
  workflow: Workflow;
  /** The place of that workflow in its run. */
  root: string;
  /** Its index at each level. */
  path: number[];
  /** Its key, but for the count of yeses: "step:3", or "step:3.2" for the second item or member of that one. */
  position: string;
  /** Its name in the Result: "refund", "refund[1]", "notify/email". */
  name: string;
  /** Names it for consents and edits. */
  place: string;
}

/** `first` is how many steps the run took before this workflow. */
export function topSite(workflow: Workflow, root: string, first: number, index: number, name: string): Site {
  return { workflow, root, path: [index], position: `step:${first + index + 1}`, name, place: `${root}/${name}` };
}

export function siteWithin(outer: Site, index: number, name: string): Site {
  const position = `${outer.position}.${index + 1}`;
  return { ...outer, path: [...outer.path, index], position, name, place: `${outer.root}#${position}` };
}

export function positionOf(key: string): string {
  return key.split("@")[0] ?? key;
}

/** The path of the step with this key, in a run that took no steps before its workflow. */
export function pathOf(key: string): number[] {
  return positionOf(key)
    .replace("step:", "")
    .split(".")
    .map((number) => Number(number) - 1);
}

/** "step:3.2.1" gives "step:3", "step:3.2" and itself. */
export function positionsDownTo(position: string): string[] {
  const parts = position.split(".");
  return parts.map((_, depth) => parts.slice(0, depth + 1).join("."));
}

/** After each yes, steps are taken afresh, under keys that the log does not know yet. */
export function keyAt(position: string, yeses: number): string {
  return yeses > 0 ? `${position}@${yeses}` : position;
}

/** The name that the step at this path would have in a Result. */
export function nameAt(workflow: Workflow, path: readonly number[]): string {
  let [name, prefix] = ["", ""];
  for (const [depth, index] of path.entries()) {
    const [outer, step] = [stepAt(workflow, path.slice(0, depth)), stepAt(workflow, path.slice(0, depth + 1))];
    if (outer && "workflow" in outer && !("each" in outer)) prefix = `${name}/`;
    name = outer && "each" in outer ? `${name}[${index}]` : prefix + step?.name;
  }
  return name;
}

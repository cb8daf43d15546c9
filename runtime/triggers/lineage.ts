import { randomUUID } from "node:crypto";
import type { Task } from "../../core/task.js";

/** What an event hands down to the runs that it starts. */
export interface Lineage {
  root: string;
  /** The triggers of the runs that led to it, the earliest first. */
  after: string[];
  depth: number;
  originator?: string;
}

/** A root event. A webhook and a schedule have no originator. */
export function newLineage(originator?: string): Lineage {
  return { root: randomUUID(), after: [], depth: 0, originator };
}

/** Of a message or a change that a run makes. One that no trigger started makes a root event each time. */
export function lineageFrom(runId: string, { principal, trigger }: Task): Lineage {
  if (!trigger) return newLineage(principal.id);
  // A run that was stored with schema 8 has only its name, its depth and its source.
  const {
    name,
    depth,
    from,
    root = runId,
    after = [],
    originator = depth === 1 ? from?.principalId : undefined,
  } = trigger;
  return { root, after: [...after, name], depth, originator };
}

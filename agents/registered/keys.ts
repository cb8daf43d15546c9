import { AsyncLocalStorageProviderSingleton as ambient } from "@langchain/core/singletons";
import { FourfoldError } from "../../core/errors.js";
import { fingerprint } from "../../core/json.js";

/** The model calls, searches, observations and tool calls that one run of a registered pattern may ask for. Past it, the run fails and is undone. @limit Workflows */
const MAX_PATTERN_REQUESTS = 2000;

/**
 * Names what a graph asks for by its content, and by how often it has asked for the same. Its place in the graph plays
 * no part, so parallel nodes may come in another order after a crash, and a deploy may rename them.
 */
export interface Keys {
  /** Call `succeeded` once it has, so that a node that is tried again gets this result and does not repeat the work. */
  take(kind: string, content: unknown): { key: string; succeeded(): void };
  /** A node begins, perhaps under a retry policy. `task` is its namespace, with which those of its subgraphs begin. */
  begin(task: string): void;
}

export function createKeys(): Keys {
  const held = new Map<string, { task: string; hasSucceeded: boolean }>();
  let taken = 0;
  return {
    take(kind, content) {
      if (++taken > MAX_PATTERN_REQUESTS) {
        const message = `It asked its run for over ${MAX_PATTERN_REQUESTS} things. Look for a loop with no end.`;
        throw new FourfoldError("too_large", message);
      }
      const stem = `${kind}:${fingerprint(content).slice(0, 16)}`;
      let count = 1;
      while (held.has(`${stem}:${count}`)) count++;
      const task = String(ambient.getRunnableConfig()?.metadata?.langgraph_checkpoint_ns ?? "");
      const [key, holder] = [`${stem}:${count}`, { task, hasSucceeded: false }];
      held.set(key, holder);
      return { key, succeeded: () => void Object.assign(holder, { hasSucceeded: true }) };
    },
    begin(task) {
      for (const [key, holder] of held) if (holder.hasSucceeded && holder.task.startsWith(task)) held.delete(key);
    },
  };
}

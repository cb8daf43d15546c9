import type { Database } from "../../store/database.js";

export const STATE_CHANNEL = "fourfold_state";

/** Tells this process's watchers, over one connection, that a scope may have changed in any process. */
export interface StateChanges {
  /** Returns the way to stop. */
  subscribe(scope: string, listener: () => void): Promise<() => void>;
}

export function createStateChanges(db: Database): StateChanges {
  const subscribers = new Set<{ scope: string; listener(): void }>();
  let listening: Promise<unknown> | undefined;
  const hear = (changed?: string): void => {
    for (const { scope, listener } of subscribers) if (changed === undefined || changed === scope) listener();
  };
  return {
    async subscribe(scope, listener) {
      listening ??= db.listen(STATE_CHANNEL, hear).catch((error) => {
        listening = undefined;
        throw error;
      });
      await listening;
      const subscriber = { scope, listener };
      subscribers.add(subscriber);
      return () => void subscribers.delete(subscriber);
    },
  };
}

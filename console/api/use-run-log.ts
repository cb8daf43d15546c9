import { useEffect, useState } from "preact/hooks";
import { ApiError, asError, type Client } from "./client.js";
import { path } from "./path.js";
import { EMPTY_LOG, hasEnded, type RunLog, withEvent } from "./run-log.js";
import { useSession } from "./session.js";

const PAUSE_MS = 1500;

interface Following {
  mayBeYetToStart: boolean;
  signal: AbortSignal;
  show(log: RunLog): void;
}

/** Follows a run to its end: through lost connections, and through reviews and confirmations that are answered elsewhere. */
export function useRunLog(runId: string | undefined, { mayBeYetToStart = false } = {}): RunLog {
  const { client } = useSession();
  const [log, setLog] = useState(EMPTY_LOG);

  useEffect(() => {
    const left = new AbortController();
    setLog(EMPTY_LOG);
    if (runId) void follow(client, runId, { mayBeYetToStart, signal: left.signal, show: setLog });
    return () => left.abort();
  }, [client, runId, mayBeYetToStart]);
  return log;
}

async function follow(client: Client, runId: string, { mayBeYetToStart, signal, show }: Following): Promise<void> {
  let log = EMPTY_LOG;
  const update = (next: RunLog): void => {
    log = next;
    if (!signal.aborted) show(log);
  };
  while (!signal.aborted) {
    try {
      const after = log.events.at(-1)?.seq ?? 0;
      for await (const event of client.events(path`runs/${runId}/events?after=${after}`, { signal })) {
        update(withEvent(log, event));
      }
      if (log.error) update({ ...log, error: undefined });
    } catch (thrown) {
      const isFinal = thrown instanceof ApiError && !thrown.isPassing && !(mayBeYetToStart && thrown.status === 404);
      update({ ...log, error: isFinal ? asError(thrown) : new Error("The connection was lost. Reconnecting…") });
      if (isFinal) return;
    }
    if (hasEnded(log)) return;
    await new Promise((resolve) => setTimeout(resolve, PAUSE_MS));
  }
}

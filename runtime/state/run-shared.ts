import { FourfoldError } from "../../core/errors.js";
import { fingerprint } from "../../core/json.js";
import type { Run, Shared } from "../../core/run.js";
import type { Task } from "../../core/task.js";
import type { Queryable } from "../../store/database.js";
import type { Journal } from "../../store/journal.js";
import { dropWaits, lookAtWait } from "../../store/waits.js";
import type { QueueDeps } from "../queue/enqueue.js";
import type { RunJournal } from "../run/create-run.js";
import { lineageFrom } from "../triggers/lineage.js";
import { publishFromTool } from "../triggers/publish.js";
import { type Access, scopedState } from "./scoped-state.js";
import { type Writer, writeAs } from "./writer.js";

export interface RunShared {
  shared: Run["shared"];
  wait: Run["wait"];
  /** What the run's last commit must also do, if anything: a run that never wrote state pays nothing. */
  tidyUp(): ((tx: Queryable) => Promise<void>) | undefined;
}

/** The shared state, the topics and the waits, as one drive of a run reaches them. */
export function createRunShared(
  deps: QueueDeps,
  journal: Pick<RunJournal, "runId" | "events" | "append"> & Pick<Journal, "token">,
  task: Task,
): RunShared {
  let mayHaveWritten = journal.events.some((event) => event.type === "call.started" && event.effect === "write");
  let mayHaveWaited = journal.events.some((event) => event.type === "observed" && event.key.startsWith("begun:"));

  const writerFor = (idempotencyKey: string): Writer => {
    const counts = new Map<string, number>();
    const idOf = (...target: string[]): string => {
      const name = JSON.stringify(target);
      counts.set(name, (counts.get(name) ?? 0) + 1);
      return fingerprint([idempotencyKey, name, counts.get(name)]);
    };
    const call = { runId: journal.runId, leaseToken: journal.token, idOf };
    return { principalId: task.principal.id, lineage: () => lineageFrom(journal.runId, task), call };
  };

  // The scopes that a run has read are part of its label.
  const reading = <T>(scope: string, work: () => Promise<T>): Promise<T> => {
    const key = `scope:${scope}`;
    const isLogged = journal.events.some((event) => event.type === "observed" && event.key === key);
    if (!isLogged) journal.append({ type: "observed", key, value: scope });
    return work();
  };

  const shared = (idempotencyKey?: string, onChange?: () => void): Shared => {
    const writer = idempotencyKey === undefined ? undefined : writerFor(idempotencyKey);
    const write: Access["write"] = async (work) => {
      if (!writer) {
        throw new FourfoldError("forbidden", 'Only a tool whose effect is "write" may change state or publish.');
      }
      mayHaveWritten = true;
      const result = await work(writer);
      onChange?.();
      return result;
    };
    return {
      state(scope) {
        const state = scopedState(deps, scope, { read: (work) => reading(scope, work), write });
        return { ...state, update: (key, change) => reading(scope, () => state.update(key, change)) };
      },
      publish: (topic, data, options) => write((writer) => publishFromTool(deps, topic, data, writer, options)),
    };
  };

  const wait: Run["wait"] = (key, terms) => {
    mayHaveWaited = true;
    return writeAs(deps, writerFor(key), (fence) =>
      deps.db.transaction((tx) => fence(tx).then(() => lookAtWait(tx, journal.runId, key, terms))),
    );
  };

  const tidyUp = async (tx: Queryable): Promise<void> => {
    await tx.query("update fourfold.state_writes set result = null where run_id = $1", [journal.runId]);
    if (mayHaveWaited) await dropWaits(tx, journal.runId);
  };
  return { shared, wait, tidyUp: () => (mayHaveWritten || mayHaveWaited ? tidyUp : undefined) };
}

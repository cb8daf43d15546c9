import { setTimeout as sleep } from "node:timers/promises";
import { FourfoldError } from "../../core/errors.js";
import type { Principal } from "../../core/principal.js";
import type { Database, Queryable } from "../../store/database.js";
import { leaseLost } from "../../store/journal.js";
import { type Lineage, newLineage } from "../triggers/lineage.js";

const RETRY_MS = 200;
const SHORTEST_STALL_MS = 5000;

/** Who changes the state or publishes: a caller of the app, or one attempt at a tool's call. */
export interface Writer {
  principalId: string;
  /** Call it once for each message or change, since it may begin a new chain. */
  lineage(): Lineage;
  call?: {
    runId: string;
    leaseToken: string;
    /** Names the attempt's next write to this target. Another attempt at the call gives the same names. */
    idOf(...target: string[]): string;
  };
}

export function callerWriter({ id }: Principal): Writer {
  return { principalId: id, lineage: () => newLineage(id) };
}

/**
 * Runs a write, whose transaction must begin with `fence`. A call's write goes through only while its run is held, and
 * rides out a short outage, which is safe because it has an id.
 */
export async function writeAs<T>(
  { db, leaseMs }: { db: Database; leaseMs: number },
  { call }: Writer,
  write: (fence: (tx: Queryable) => Promise<void>) => Promise<T>,
): Promise<T> {
  const fence = async (tx: Queryable): Promise<void> => {
    // A process that froze with these locks would hold up the takeover of its run, and every write to the scope.
    if (db.host === "server") {
      await tx.exec(
        `set local idle_in_transaction_session_timeout = ${Math.ceil(Math.max(leaseMs, SHORTEST_STALL_MS))}`,
      );
    }
    if (!call) return;
    const held = "select from fourfold.runs where id = $1 and lease_token = $2 for share";
    if ((await tx.query(held, [call.runId, call.leaseToken])).length === 0) throw leaseLost(call.runId);
  };

  const deadline = Date.now() + leaseMs;
  for (;;) {
    try {
      return await write(fence);
    } catch (error) {
      if (!call || !(error instanceof FourfoldError && error.retryable) || Date.now() > deadline) throw error;
      await sleep(RETRY_MS);
    }
  }
}

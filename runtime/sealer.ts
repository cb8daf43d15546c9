import { sealEndedRuns } from "../store/audit/seal.js";
import type { SigningKey } from "../store/audit/signing-key.js";
import type { Database } from "../store/database.js";
import { keepUp } from "../store/upkeep.js";

const SEAL_AFTER_MS = 1000;

export interface Sealer {
  /** Seals a second from now, together with whatever else has ended by then. */
  sealSoon(): void;
  seal(): Promise<void>;
}

export function createSealer(db: Database, key: SigningKey): Sealer {
  let timer: NodeJS.Timeout | undefined;
  let latest: Promise<void> = Promise.resolve();
  const sealNow = async (): Promise<void> => {
    if (key.refusal) return;
    if ((await sealEndedRuns(db, key)) > 0) await keepUp(db);
  };
  const seal = (): Promise<void> => {
    clearTimeout(timer);
    timer = undefined;
    // One at a time: while an erasure or another process has the lock, each would hold a connection of the pool.
    latest = latest.then(sealNow, sealNow);
    return latest;
  };
  return {
    seal,
    sealSoon() {
      // What a failed attempt leaves is taken up by the next seal, of this process or another.
      timer ??= setTimeout(() => seal().catch(() => {}), SEAL_AFTER_MS).unref();
    },
  };
}

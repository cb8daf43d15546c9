import { sealEndedRuns } from "../store/audit/seal.js";
import type { SigningKey } from "../store/audit/signing-key.js";
import type { Database } from "../store/database.js";

const SEAL_AFTER_MS = 1000;

export interface Sealer {
  /** Seals a second from now, together with whatever else has ended by then. */
  sealSoon(): void;
  seal(): Promise<void>;
}

export function createSealer(db: Database, key: SigningKey): Sealer {
  let timer: NodeJS.Timeout | undefined;
  const seal = async (): Promise<void> => {
    clearTimeout(timer);
    timer = undefined;
    await sealEndedRuns(db, key);
  };
  return {
    seal,
    sealSoon() {
      // What a failed attempt leaves is taken up by the next seal, of this process or another.
      timer ??= setTimeout(() => seal().catch(() => {}), SEAL_AFTER_MS).unref();
    },
  };
}

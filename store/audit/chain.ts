// The hashes of the audit log. This is a stored format, published in README.md here: older rows must always verify.
import { sha256 } from "../../core/json.js";

/** What stands before the first entry of a run, and before the first seal. */
export const GENESIS: string = "0".repeat(64);

export interface ChainEntry {
  runId: string;
  seq: number;
  type: string;
  at: string;
  payloadHash: string;
  /**
   * The first entry of a commit. It is not stored: a verifier takes it to be whether the entry before is signed. So
   * unsigned rows that are slipped into a waiting run stay visible, even once the run has gone on and signed over them.
   */
  opens: boolean;
  /** Set on the last entry of each commit, which is signed. */
  keyId: string | null;
  /** The entry's row in the evidence ledger: its id, kind and source. */
  ledger: [id: string, kind: string, source: string] | null;
}

/** The salt keeps an erased payload from being guessed back from its hash. */
export function hashPayload(salt: string, body: string): string {
  return sha256(`${salt}\n${body}`);
}

export function hashEntry(entry: ChainEntry, previous: string): string {
  const { runId, seq, type, at, payloadHash, opens, keyId, ledger } = entry;
  return sha256(
    JSON.stringify(["fourfold.entry.1", previous, runId, seq, type, at, payloadHash, opens, keyId, ledger]),
  );
}

export type SealedRun = [runId: string, seq: number, head: string];

/** `runs` is the JSON text of the seal's `SealedRun`s. */
export function hashSeal(seal: { number: number; at: string; runs: string; keyId: string }, previous: string): string {
  return sha256(JSON.stringify(["fourfold.seal.1", previous, seal.number, seal.at, sha256(seal.runs), seal.keyId]));
}

/** A tampered time can be one that JavaScript cannot hold, such as 'infinity'. */
export function isoTime(at: Date | number): string {
  return new Date(at).toJSON() ?? "";
}

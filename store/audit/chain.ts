// The hashes of the audit log. This is a stored format: whatever changes here must still verify older rows.
import { sha256 } from "../../core/json.js";

/** What stands before the first entry of a run, and before the first seal. */
export const GENESIS: string = "0".repeat(64);

/** Whoever takes a run over starts with one of these, so the entry before it must be signed. */
export const TAKEOVER_TYPES: readonly string[] = ["run.resumed", "review.closed", "review.escalated"];

export interface ChainEntry {
  runId: string;
  seq: number;
  type: string;
  at: string;
  payloadHash: string;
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
  const { runId, seq, type, at, payloadHash, keyId, ledger } = entry;
  return sha256(JSON.stringify(["fourfold.entry.1", previous, runId, seq, type, at, payloadHash, keyId, ledger]));
}

export type SealedRun = [runId: string, seq: number, head: string];

/** `runs` is the JSON text of the seal's `SealedRun`s. */
export function hashSeal(seal: { number: number; at: string; runs: string; keyId: string }, previous: string): string {
  return sha256(JSON.stringify(["fourfold.seal.1", previous, seal.number, seal.at, sha256(seal.runs), seal.keyId]));
}

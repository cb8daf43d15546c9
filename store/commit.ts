import { randomUUID } from "node:crypto";
import { FourfoldError } from "../core/errors.js";
import type { EventBody } from "../core/events.js";
import type { Pattern } from "../core/route.js";
import { isUnended, type RunStatus } from "../core/run-summary.js";
import { type ChainEntry, hashEntry, hashPayload } from "./audit/chain.js";
import type { SigningKey } from "./audit/signing-key.js";
import type { CheckpointRows } from "./checkpoints/rows.js";
import type { Queryable } from "./database.js";

/** The columns of a run that are set once, when it is created. */
export interface NewRun {
  id: string;
  kind?: "request" | "erasure" | "key";
  parentId?: string;
  principalId?: string;
  conversationId?: string;
  idempotencyKey?: string;
  inputHash?: string;
}

/** Where a run's chain ends. */
export interface Head {
  seq: number;
  hash: string;
}

export interface PendingEvent {
  at: string;
  body: EventBody;
  json: string;
}

export interface Commit {
  runId: string;
  /** Given with a run's first commit. */
  create?: NewRun;
  after: Head;
  events: PendingEvent[];
  checkpoint: CheckpointRows;
  status: RunStatus;
  /** The lease is kept while the status is "running", and given up otherwise. */
  lease: { token: string; ms: number };
}

export interface PreparedCommit {
  runId: string;
  keyId: string;
  head: Head;
  json: string;
}

/**
 * Writes each commit whole: run, log, payloads, ledger and checkpoint. It is fenced by the run's `seq` as well as by the
 * lease. Whoever takes a run over appends to its log, so an earlier holder can never commit again. False stands for a
 * run that has moved on without this process, and for a new run whose id or idempotency key is taken. The commits are
 * of one process, whose signing key must still be one that the database knows.
 */
export async function writeCommits(db: Queryable, commits: PreparedCommit[]): Promise<boolean[]> {
  const keyId = commits[0]?.keyId;
  const [row] = await db.query<{ written: boolean[] | null }>(
    "select case when fourfold.may_sign($2) then fourfold.write_commits($1::json) end as written",
    [`[${commits.map(({ json }) => json).join(",")}]`, keyId],
    { prepare: true },
  );
  if (row?.written) return row.written;
  throw new FourfoldError(
    "invalid_config",
    `This process's key ${keyId} has been replaced, or recorded as lost, so it may no longer write to the log. ` +
      "Set FOURFOLD_SIGNING_KEY to the key in use, and start it again.",
  );
}

/** Hashes and signs a commit. */
export function prepareCommit(commit: Commit, key: SigningKey): PreparedCommit {
  const { entries, head } = chain(commit, key);
  const ended = !isUnended(commit.status, commit.events.at(-1)?.body.type);
  const run = {
    ...commit.create,
    ...summarise(commit.events),
    id: commit.runId,
    after: commit.after.seq,
    seq: head.seq,
    head: head.hash,
    status: commit.status,
    token: commit.lease.token,
    leaseMs: commit.lease.ms,
    at: commit.events[0]?.at,
    endedAt: ended ? commit.events.at(-1)?.at : undefined,
  };
  const hasCheckpoint = !ended && Object.values(commit.checkpoint).some((rows) => rows.length > 0);
  const checkpoint = hasCheckpoint ? commit.checkpoint : undefined;
  return { runId: commit.runId, keyId: key.id, head, json: JSON.stringify({ ...run, entries, checkpoint }) };
}

function chain({ runId, after, events }: Commit, key: SigningKey): { entries: object[]; head: Head } {
  let head = after;
  const entries = events.map(({ at, body, json }, index) => {
    const evidence = body.type === "evidence.added" ? body.evidence : undefined;
    const signed = index === events.length - 1;
    const salt = randomUUID();
    const entry: ChainEntry = {
      runId,
      seq: head.seq + 1,
      type: body.type,
      at,
      payloadHash: hashPayload(salt, json),
      opens: index === 0,
      keyId: signed ? key.id : null,
      ledger: evidence ? [evidence.id, evidence.kind, evidence.source] : null,
    };
    head = { seq: entry.seq, hash: hashEntry(entry, head.hash) };
    const documentId = evidence?.kind === "passage" ? evidence.documentId : undefined;
    const signature = signed ? key.sign(head.hash) : undefined;
    const { seq, type, payloadHash, keyId, ledger } = entry;
    return { seq, type, at, payloadHash, keyId, ledger, hash: head.hash, signature, salt, body: json, documentId };
  });
  return { entries, head };
}

/** What the run's row repeats from its log, so that runs can be listed and filtered. */
function summarise(events: PendingEvent[]): { pattern?: Pattern; workflow?: string; cited?: object[] } {
  const summary: ReturnType<typeof summarise> = {};
  for (const { body } of events) {
    if (body.type === "run.routed")
      Object.assign(summary, { pattern: body.route.pattern, workflow: body.route.workflow });
    if (body.type !== "run.ended") continue;
    const cited = body.result.claims
      .flatMap((claim) => claim.citations)
      .filter(({ documentId }) => !documentId.startsWith("evidence:"))
      .map(({ documentId, version }) => ({ documentId, version }));
    if (cited.length > 0) summary.cited = cited;
  }
  return summary;
}

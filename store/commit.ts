import { randomUUID } from "node:crypto";
import type { EventBody } from "../core/events.js";
import type { Pattern } from "../core/route.js";
import type { RunStatus } from "../core/run-summary.js";
import { type ChainEntry, hashEntry, hashPayload } from "./audit/chain.js";
import type { SigningKey } from "./audit/signing-key.js";
import { type CheckpointRows, DELETE_ROWS, insertRows } from "./checkpoints/rows.js";
import type { Queryable } from "./database.js";

/** The columns of a run that are set once, when it is created. */
export interface NewRun {
  id: string;
  kind?: "request" | "erasure";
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
  head: Head;
  /** False when the run has moved on without this process, or when a new run's id or idempotency key is taken. */
  write(db: Queryable): Promise<boolean>;
}

/**
 * Hashes and signs a commit. Writing it is one statement: run, log, payloads, ledger and checkpoint, or nothing.
 * It is fenced by the run's `seq` as well as by the lease. Whoever takes a run over appends to its log, so an earlier
 * holder can never commit again.
 */
export function prepareCommit(commit: Commit, key: SigningKey): PreparedCommit {
  const { entries, head } = chain(commit, key);
  const ended = !["queued", "running", "awaiting_review"].includes(commit.status);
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
  const checkpoint = ended ? [DELETE_ROWS] : hasCheckpoint ? [insertRows("$3")] : [];
  const sql = `with ${[RUN, commit.create ? CREATE : ADVANCE, APPEND, ...checkpoint].join(", ")} select id from thread`;
  const params = [run, entries, ...(hasCheckpoint ? [commit.checkpoint] : [])].map((value) => JSON.stringify(value));
  return { head, write: async (db) => (await db.query(sql, params, { prepare: true })).length > 0 };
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
    return { ...entry, hash: head.hash, signature: signed ? key.sign(head.hash) : null, salt, body: json, documentId };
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

const RUN = `
  run as (
    select *, case when status = 'running' then token end as lease_token,
           now() + "leaseMs" * interval '1 millisecond' as lease_until
    from json_to_record($1::json) as (
      id text, kind text, "parentId" text, "principalId" text, "conversationId" text, "idempotencyKey" text,
      "inputHash" text, after integer, seq integer, head text, status text, pattern text, workflow text, cited jsonb,
      token text, "leaseMs" float8, at timestamptz, "endedAt" timestamptz)
  )`;

const CREATE = `
  thread as (
    insert into fourfold.runs (id, kind, parent_id, principal_id, conversation_id, idempotency_key, input_hash, status,
                               pattern, workflow, created_at, ended_at, seq, head, lease_token, lease_until)
    select id, coalesce(kind, 'request'), "parentId", "principalId", "conversationId", "idempotencyKey", "inputHash",
           status, pattern, workflow, at, "endedAt", seq, head, lease_token, lease_until
    from run
    on conflict do nothing
    returning id
  )`;

const ADVANCE = `
  thread as (
    update fourfold.runs r
    set seq = run.seq, head = run.head, status = run.status, ended_at = run."endedAt", cited = run.cited,
        pattern = coalesce(run.pattern, r.pattern), workflow = coalesce(run.workflow, r.workflow),
        lease_token = run.lease_token, lease_until = run.lease_until
    from run
    where r.id = ($1::json ->> 'id') collate "C" and r.seq = run.after and r.ended_at is null
      and (r.lease_token = run.token or r.lease_token is null or r.lease_until < now())
    returning r.id
  )`;

const APPEND = `
  entries as (
    select thread.id as run_id, e.* from thread, json_to_recordset($2::json) as e (
      seq integer, type text, at timestamptz, "payloadHash" text, hash text, "keyId" text, signature text,
      salt text, body text, "documentId" text, ledger text[])
  ), log as (
    insert into fourfold.audit_log (run_id, seq, type, at, payload_hash, hash, key_id, signature)
    select run_id, seq, type, at, "payloadHash", hash, "keyId", signature from entries
  ), payloads as (
    insert into fourfold.payloads (run_id, seq, salt, body, document_id)
    select run_id, seq, salt, body, "documentId" from entries
  ), ledger as (
    insert into fourfold.evidence_ledger (run_id, seq, evidence_id, kind, source, at, payload_hash)
    select run_id, seq, ledger[1], ledger[2], ledger[3], at, "payloadHash" from entries where ledger is not null
  )`;

import type { Queryable } from "../../store/database.js";
import { writerHash } from "../state/erase-state.js";

/** What an erasure does to one table. Each statement takes one parameter: the principal's id, the document's, or a time. */
export interface TableRule {
  /** How its rows go where no statement here takes them, or why they may stay. */
  otherwise: string;
  principal?: string;
  document?: string;
  retention?: string;
}

const WITH_RUN = { otherwise: "Its rows go when their run is erased." };
const WITH_DOCUMENT = { otherwise: "Its rows go when their document is erased." };
const AT_END = { otherwise: "Its rows go when their run ends." };
const NO_CONTENT = { otherwise: "It holds hashes, counts, times or the operator's own settings, and nobody's text." };

/** A run that has yet to end may still need what was kept an hour before it began. */
const UNNEEDED = `
  (select least($1::timestamptz, min(created_at) - interval '1 hour') from fourfold.runs where ended_at is null)`;

/** Every table of the schema. A test fails when a migration adds one that is not here. */
export const TABLE_RULES: Record<string, TableRule> = {
  runs: { otherwise: "An erased run loses its principal, its conversation and what it cited." },
  payloads: WITH_RUN,
  audit_log: NO_CONTENT,
  evidence_ledger: NO_CONTENT,
  seals: NO_CONTENT,
  signing_keys: NO_CONTENT,
  reviews: NO_CONTENT,
  checkpoints: AT_END,
  checkpoint_values: AT_END,
  checkpoint_writes: AT_END,
  waits: {
    ...AT_END,
    principal: `update fourfold.waits set message = (message::jsonb - 'by')::text where message::json #>> '{by,id}' = $1`,
  },
  messages: {
    otherwise: "A message loses its body once a run has taken it, or with the run that published it.",
    principal: "delete from fourfold.messages where principal_id = $1",
    retention: "delete from fourfold.messages where published_at < $1",
  },
  conversation_turns: WITH_RUN,
  conversation_summaries: WITH_RUN,
  chat_marks: { ...WITH_RUN, retention: "delete from fourfold.chat_marks where created_at < $1" },
  requests: { ...WITH_RUN, retention: "delete from fourfold.requests where expires_at < $1" },
  mcp_calls: { ...WITH_RUN, retention: "delete from fourfold.mcp_calls where expires_at < $1" },
  feedback: {
    ...WITH_RUN,
    principal: "delete from fourfold.feedback where principal_id = $1",
    // Its answer and its note may quote the document.
    document: "delete from fourfold.feedback where $1 = any(documents)",
    retention: "delete from fourfold.feedback where given_at < $1",
  },
  slack_messages: {
    otherwise: "A row goes once its message shows how the review closed.",
    retention: `delete from fourfold.slack_messages m using fourfold.reviews v join fourfold.runs r on r.id = v.run_id
                where v.id = m.review_id and r.ended_at < $1`,
  },
  api_keys: {
    otherwise: "A revoked key keeps its row, or a server could fall open.",
    principal: `update fourfold.api_keys set principal_id = '', roles = '{}', revoked_at = coalesce(revoked_at, now())
                where principal_id = $1`,
    retention: "update fourfold.api_keys set principal_id = '', roles = '{}' where revoked_at < $1",
  },

  state: { otherwise: "An entry goes with the principal or the run that alone wrote it. It has no age." },
  state_writes: {
    otherwise: "Its rows go with their principal or their run.",
    // One row with a hash is left for each writer of a value that stands, so that an erasure still knows whose it is.
    retention: `
      with old as (
        select w.id, w.version >= s.since and w.version = max(w.version) filter (where w.version <= s.version)
                     over (partition by coalesce(w.writer_hash, ${writerHash("w.principal_id")})) as stands
        from fourfold.state_writes w left join fourfold.state s using (scope, key) left join fourfold.runs r on r.id = w.run_id
        where case when r.id is null then w.written_at else r.ended_at end < $1
      ), gone as (
        delete from fourfold.state_writes where id in (select id from old where stands is not true)
      )
      update fourfold.state_writes w
      set writer_hash = ${writerHash("w.principal_id")}, principal_id = '', run_id = null, result = null, written_at = '-infinity'
      where id in (select id from old where stands) and writer_hash is null`,
  },
  firings: {
    otherwise: "A schedule keeps one row, with the time of its last turn.",
    retention: "delete from fourfold.firings where position = 0 and fired_at < $1",
  },
  trigger_budgets: { ...NO_CONTENT, retention: `delete from fourfold.trigger_budgets where spent_at < ${UNNEEDED}` },
  configs: { ...NO_CONTENT, retention: `delete from fourfold.configs where live_until < ${UNNEEDED}` },

  documents: {
    otherwise: "An erased document keeps its id and roles, so that a version number never names two texts.",
  },
  document_versions: WITH_DOCUMENT,
  stored_passages: WITH_DOCUMENT,
  posting_blocks: WITH_DOCUMENT,
  read_files: WITH_DOCUMENT,
  terms: WITH_DOCUMENT,
  embeddings: WITH_DOCUMENT,
  embedding_refusals: WITH_DOCUMENT,
  embedding_models: NO_CONTENT,
  shelves: NO_CONTENT,
  index_upkeep: NO_CONTENT,
  folders: NO_CONTENT,
  path_labels: { otherwise: "A file's row goes when its document is erased. A folder's is a setting." },
  folder_roles: NO_CONTENT,

  calibrations: NO_CONTENT,
  retrieval_weights: NO_CONTENT,
  reading_examples: { otherwise: "It holds run ids, and an erased run is no example." },
  migrations: NO_CONTENT,
};

export async function applyTableRules(
  db: Queryable,
  scope: Exclude<keyof TableRule, "otherwise">,
  subject: string,
): Promise<void> {
  for (const { [scope]: sql } of Object.values(TABLE_RULES)) if (sql) await db.query(sql, [subject]);
}

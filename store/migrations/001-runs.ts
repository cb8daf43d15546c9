export const sql: string = `
create function fourfold.refuse_change() returns trigger language plpgsql as $$
begin
  raise exception 'fourfold.% is append-only', tg_table_name;
end $$;

-- An index of the log, and each run's lease. What was asked and answered is in the log's payloads.
create table fourfold.runs (
  id text collate "C" primary key,
  kind text not null default 'request',
  parent_id text collate "C",
  principal_id text,
  conversation_id text,
  idempotency_key text,
  input_hash text,
  status text not null,
  pattern text,
  workflow text,
  cited jsonb,
  created_at timestamptz(3) not null,
  ended_at timestamptz(3),
  seq integer not null,
  head text not null,
  seal integer,
  -- The runs of kind 'erasure' that took content from this one.
  erasures text[],
  lease_token text,
  lease_until timestamptz,
  cancel_requested boolean not null default false
) with (fillfactor = 80);
create unique index on fourfold.runs (idempotency_key) where idempotency_key is not null;
create index on fourfold.runs (principal_id, id);
create index on fourfold.runs (parent_id) where parent_id is not null;
create index on fourfold.runs (status, id);
create index on fourfold.runs (pattern, id) where pattern is not null;
create index on fourfold.runs (seal) where ended_at is not null;

create table fourfold.audit_log (
  run_id text collate "C" not null,
  seq integer not null,
  type text not null,
  at timestamptz(3) not null,
  payload_hash text not null,
  hash text not null,
  key_id text,
  signature text,
  primary key (run_id, seq)
);

create table fourfold.evidence_ledger (
  run_id text collate "C" not null,
  seq integer not null,
  evidence_id text not null,
  kind text not null,
  source text not null,
  at timestamptz(3) not null,
  payload_hash text not null,
  primary key (run_id, seq)
);

-- The erasable half of log and ledger. The body is text, since jsonb would rewrite what was hashed.
create table fourfold.payloads (
  run_id text collate "C" not null,
  seq integer not null,
  salt text not null,
  body text not null,
  document_id text,
  primary key (run_id, seq)
);
create index on fourfold.payloads (document_id) where document_id is not null;
-- The planner's statistics hold samples of a column, where erased text would live on.
alter table fourfold.payloads alter salt set statistics 0, alter body set statistics 0;
alter table fourfold.runs alter conversation_id set statistics 0, alter input_hash set statistics 0;

create table fourfold.seals (
  number integer primary key,
  at timestamptz(3) not null,
  runs text not null,
  hash text not null,
  key_id text not null,
  signature text not null
);

create trigger append_only before update or delete or truncate on fourfold.audit_log
  for each statement execute function fourfold.refuse_change();
create trigger append_only before update or delete or truncate on fourfold.evidence_ledger
  for each statement execute function fourfold.refuse_change();
create trigger append_only before update or delete or truncate on fourfold.seals
  for each statement execute function fourfold.refuse_change();

-- What a review is about stands in the log, at (run_id, seq).
create table fourfold.reviews (
  id text collate "C" primary key,
  run_id text collate "C" not null,
  seq integer not null,
  kind text not null,
  priority smallint not null,
  status text not null default 'open',
  escalations integer not null default 0,
  created_at timestamptz(3) not null default now(),
  expires_at timestamptz(3)
);
create index on fourfold.reviews (status, priority desc, id);
create index on fourfold.reviews (run_id);

create table fourfold.checkpoints (
  thread_id text collate "C" not null,
  namespace text not null,
  id text collate "C" not null,
  parent_id text,
  checkpoint text not null,
  metadata text not null,
  primary key (thread_id, namespace, id)
);

create table fourfold.checkpoint_values (
  thread_id text collate "C" not null,
  namespace text not null,
  channel text not null,
  version text not null,
  type text not null,
  value text not null,
  primary key (thread_id, namespace, channel, version)
);

create table fourfold.checkpoint_writes (
  thread_id text collate "C" not null,
  namespace text not null,
  checkpoint_id text collate "C" not null,
  task_id text collate "C" not null,
  idx integer not null,
  task_path text collate "C" not null,
  channel text not null,
  type text not null,
  value text not null,
  primary key (thread_id, namespace, checkpoint_id, task_id, idx)
);
alter table fourfold.checkpoint_values alter value set statistics 0;
alter table fourfold.checkpoint_writes alter value set statistics 0;
`;

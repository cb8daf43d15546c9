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

create function fourfold.save_checkpoint(thread text, saved json) returns void language plpgsql as $$
begin
  insert into fourfold.checkpoints
  select thread, r.namespace, r.id, r.parent_id, r.checkpoint, r.metadata
  from json_populate_recordset(null::fourfold.checkpoints, saved -> 'checkpoints') r
  on conflict (thread_id, namespace, id) do update set checkpoint = excluded.checkpoint, metadata = excluded.metadata;

  insert into fourfold.checkpoint_values
  select thread, r.namespace, r.channel, r.version, r.type, r.value
  from json_populate_recordset(null::fourfold.checkpoint_values, saved -> 'values') r
  on conflict do nothing;

  insert into fourfold.checkpoint_writes
  select thread, r.namespace, r.checkpoint_id, r.task_id, r.idx, r.task_path, r.channel, r.type, r.value
  from json_populate_recordset(null::fourfold.checkpoint_writes, saved -> 'writes') r
  -- A negative index marks an error, an interrupt or a resume, of which the latest counts.
  on conflict (thread_id, namespace, checkpoint_id, task_id, idx)
  do update set channel = excluded.channel, type = excluded.type, value = excluded.value where excluded.idx < 0;
end $$;

create function fourfold.drop_checkpoints(thread text) returns void language plpgsql set enable_seqscan = off as $$
begin
  delete from fourfold.checkpoints where thread_id = thread;
  delete from fourfold.checkpoint_values where thread_id = thread;
  delete from fourfold.checkpoint_writes where thread_id = thread;
end $$;

-- Writes the commits of store/commit.ts, and says of each whether it passed its fence. A function, so that many runs
-- share one round trip and one flush. Its plans are kept, so they must not be scans chosen while a table was small.
create function fourfold.write_commits(commits json) returns boolean[] language plpgsql set enable_seqscan = off as $$
declare
  c record;
  written boolean[] := '{}';
begin
  for c in
    select *, case when status = 'running' then token end as lease_token,
           now() + "leaseMs" * interval '1 millisecond' as lease_until
    from json_to_recordset(commits) as (
      id text, kind text, "parentId" text, "principalId" text, "conversationId" text, "idempotencyKey" text,
      "inputHash" text, after integer, seq integer, head text, status text, pattern text, workflow text, cited jsonb,
      token text, "leaseMs" float8, at timestamptz, "endedAt" timestamptz, entries json, checkpoint json)
  loop
    if c.after = 0 then
      insert into fourfold.runs (id, kind, parent_id, principal_id, conversation_id, idempotency_key, input_hash, status,
                                 pattern, workflow, created_at, ended_at, seq, head, lease_token, lease_until)
      values (c.id, coalesce(c.kind, 'request'), c."parentId", c."principalId", c."conversationId", c."idempotencyKey",
              c."inputHash", c.status, c.pattern, c.workflow, c.at, c."endedAt", c.seq, c.head, c.lease_token, c.lease_until)
      on conflict do nothing;
    else
      update fourfold.runs
      set seq = c.seq, head = c.head, status = c.status, ended_at = c."endedAt", cited = c.cited,
          pattern = coalesce(c.pattern, pattern), workflow = coalesce(c.workflow, workflow),
          lease_token = c.lease_token, lease_until = c.lease_until
      where id = c.id and seq = c.after and ended_at is null
        and (lease_token = c.token or lease_token is null or lease_until < now());
    end if;
    written := written || found;
    continue when not found;

    with entries as (
      select * from json_to_recordset(c.entries) as (
        seq integer, type text, at timestamptz, "payloadHash" text, hash text, "keyId" text, signature text,
        salt text, body text, "documentId" text, ledger text[])
    ), log as (
      insert into fourfold.audit_log (run_id, seq, type, at, payload_hash, hash, key_id, signature)
      select c.id, seq, type, at, "payloadHash", hash, "keyId", signature from entries
    ), ledger as (
      insert into fourfold.evidence_ledger (run_id, seq, evidence_id, kind, source, at, payload_hash)
      select c.id, seq, ledger[1], ledger[2], ledger[3], at, "payloadHash" from entries where ledger is not null
    )
    insert into fourfold.payloads (run_id, seq, salt, body, document_id)
    select c.id, seq, salt, body, "documentId" from entries;

    if c."endedAt" is not null then
      perform fourfold.drop_checkpoints(c.id);
    elsif c.checkpoint is not null then
      perform fourfold.save_checkpoint(c.id, c.checkpoint);
    end if;
  end loop;
  return written;
end $$;
`;

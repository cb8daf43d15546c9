export const sql: string = `
-- The roles that a version had when it was replaced. Those of the past are not known, so today's stand in for them.
alter table fourfold.document_versions add past_roles text[];
update fourfold.document_versions v set past_roles = d.roles from fourfold.documents d
where d.id = v.document_id and v.version < d.version;

-- A retention period needs an age. Rows that are there already count from now, or from the end of their run.
alter table fourfold.firings add fired_at timestamptz not null default now();
alter table fourfold.state_writes add written_at timestamptz not null default now();
-- It takes the place of principal_id once a retention period has passed.
alter table fourfold.state_writes add writer_hash text;
create index on fourfold.state_writes (writer_hash) where writer_hash is not null;

-- The keys that may sign the log. It decides who may write; what is trusted is for the config alone to say.
create table fourfold.signing_keys (
  id text collate "C" primary key,
  -- Null until a process that has it starts.
  public_key text,
  -- Fourfold made it, since none was given.
  generated boolean not null default false
);
insert into fourfold.signing_keys (id)
select key_id from fourfold.seals union select key_id from fourfold.audit_log where key_id is not null;

-- Asked with every write to the log. The lock keeps the key from being withdrawn until that write has committed.
create function fourfold.may_sign(key_id text) returns boolean language plpgsql as $$
begin
  perform pg_advisory_xact_lock_shared(hashtext('fourfold.signing_keys'), hashtext(key_id));
  return coalesce((select bool_or(id = key_id) from fourfold.signing_keys), true);
end $$;
create index runs_of_lost_keys on fourfold.runs (id) where kind = 'key';
`;

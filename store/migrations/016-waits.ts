export const sql: string = `
-- A step's sleep, or its wait for a message, until its run ends. The address is a hash of the topic and the key.
create table fourfold.waits (
  run_id text collate "C" not null,
  step text collate "C" not null,
  due_at timestamptz,
  address text collate "C",
  listener text,
  -- Of the message that ended it.
  fingerprint text,
  message text,
  primary key (run_id, step)
);
create index on fourfold.waits (address) where address is not null;

-- What has lately been published with a key. A message keeps its body only until a run has taken it.
create table fourfold.messages (
  address text collate "C" not null,
  fingerprint text not null,
  -- The listeners that its publisher may wake. Null stands for all.
  listeners text[],
  message text,
  principal_id text,
  run_id text collate "C",
  published_at timestamptz not null default now(),
  primary key (address, fingerprint)
);
create index on fourfold.messages (published_at);
alter table fourfold.waits alter message set statistics 0;
alter table fourfold.messages alter message set statistics 0;

-- An idle worker reads these two indexes, and none of the runs that wait.
create index on fourfold.reviews (expires_at) where status = 'open';
alter table fourfold.runs add awaits_parts boolean not null default false;
update fourfold.runs r set awaits_parts = true
where status = 'awaiting_review' and exists (select from fourfold.runs where parent_id = r.id);
create index on fourfold.runs (id) where awaits_parts and ended_at is null;
`;

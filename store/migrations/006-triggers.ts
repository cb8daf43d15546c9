export const sql: string = `
-- What has already set a trigger off: a webhook's delivery, or a schedule up to the time in position. Keys are hashes.
create table fourfold.firings (
  key text collate "C" primary key,
  position bigint not null
);

create sequence fourfold.state_versions;

-- A deleted entry stays, with no value, so that a watcher who was away still hears of it.
-- Its value was built by the writes from version "since" on.
create table fourfold.state (
  scope text collate "C" not null,
  key text collate "C" not null,
  value text,
  version bigint not null,
  since bigint not null,
  primary key (scope, key)
);
create index on fourfold.state (scope, version);

-- Who wrote what. A write's result is kept until its run ends, for a call that is made again.
create table fourfold.state_writes (
  id text collate "C" primary key,
  run_id text collate "C",
  principal_id text not null,
  scope text collate "C" not null,
  key text collate "C" not null,
  version bigint not null,
  result text
);
create index on fourfold.state_writes (run_id) where run_id is not null;
create index on fourfold.state_writes (principal_id);
create index on fourfold.state_writes (scope, key, version);
`;

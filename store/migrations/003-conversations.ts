export const sql: string = `
-- A turn outlives its summarising, so that a summary can be dropped on erasure and made again from what is left.
create table fourfold.conversation_turns (
  run_id text collate "C" primary key,
  seq bigint generated always as identity,
  principal_id text not null,
  conversation_id text not null,
  request text not null,
  answer text not null,
  pending jsonb,
  preferences jsonb
);
create index on fourfold.conversation_turns (principal_id, conversation_id, seq);
create index on fourfold.conversation_turns (principal_id, seq) where preferences is not null;

create table fourfold.conversation_summaries (
  principal_id text not null,
  conversation_id text not null,
  through_seq bigint not null,
  summary text not null,
  primary key (principal_id, conversation_id)
);
`;

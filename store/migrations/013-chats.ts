export const sql: string = `
-- Chat clients send no ids, so a run is found again by a hash of what was said in it.
create table fourfold.chat_marks (
  mark text collate "C" not null,
  run_id text collate "C" not null,
  streamed boolean not null,
  -- A hash of the system messages.
  frame text not null,
  created_at timestamptz not null default now(),
  primary key (mark, run_id)
);
create index on fourfold.chat_marks (run_id);
alter table fourfold.chat_marks alter mark set statistics 0, alter frame set statistics 0;
`;

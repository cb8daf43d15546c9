export const sql: string = `
-- One row for each run and giver. The run's own text is not copied: learning reads it from the erasable log.
create table fourfold.feedback (
  run_id text collate "C" not null,
  principal_id text not null,
  verdict text,
  pattern text,
  answer text,
  documents text[],
  note text,
  given_at timestamptz not null default now(),
  primary key (run_id, principal_id)
);
create index on fourfold.feedback (principal_id);
-- The planner's statistics hold samples of a column, where erased text would live on.
alter table fourfold.feedback alter answer set statistics 0, alter note set statistics 0;

-- The newest version that has not been reverted applies. It holds only numbers.
create table fourfold.retrieval_weights (
  version integer generated always as identity primary key,
  weights jsonb not null,
  trial jsonb not null,
  adopted_at timestamptz not null default now(),
  reverted_at timestamptz
);
`;

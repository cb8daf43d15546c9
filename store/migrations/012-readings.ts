export const sql: string = `
alter table fourfold.feedback add workflow text;

-- The newest version that has not been reverted applies. It holds run ids and where each belongs, and nobody's text.
create table fourfold.reading_examples (
  version integer generated always as identity primary key,
  examples jsonb not null,
  trial jsonb not null,
  adopted_at timestamptz not null default now(),
  reverted_at timestamptz
);
`;

export const sql: string = `
-- A review's message in Slack, kept until it shows how the review closed.
create table fourfold.slack_messages (
  review_id text collate "C" primary key,
  channel text,
  ts text,
  -- The review's status and escalations, as the message has them.
  shown text,
  -- Tries since the last one that worked.
  attempts integer not null default 0,
  -- Until then a server has it in hand, or it waits to be tried again.
  due_at timestamptz not null default now()
);
`;

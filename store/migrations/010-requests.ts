export const sql: string = `
-- Requests that came with no idempotency key, for as long as a client may repeat them. The fingerprint is a hash.
create table fourfold.requests (
  id text collate "C" primary key,
  fingerprint text collate "C" not null,
  run_id text collate "C" not null,
  -- Set, and renewed, while a client is connected and waits for the reply.
  holder text,
  renewed_at timestamptz not null default now(),
  answered boolean not null default false,
  expires_at timestamptz not null
);
create index on fourfold.requests (fingerprint);
alter table fourfold.requests alter id set statistics 0, alter fingerprint set statistics 0;

-- Where an MCP call and its cancellation meet, whichever comes first and to whichever server. The id is a hash.
create table fourfold.mcp_calls (
  id text collate "C" primary key,
  run_id text collate "C",
  cancelled boolean not null default false,
  expires_at timestamptz not null default now() + interval '1 day'
);
`;

export const sql: string = `
-- A revoked key keeps its row, so that revoking the last one does not leave a server without authentication.
create table fourfold.api_keys (
  id text collate "C" primary key,
  hash text not null unique,
  principal_id text not null,
  roles text[] not null,
  created_at timestamptz(3) not null default now(),
  revoked_at timestamptz(3)
);
`;

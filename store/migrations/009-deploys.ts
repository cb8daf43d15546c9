export const sql: string = `
-- The configs that processes have started with, as names and fingerprints. The one first seen later is the newer.
create table fourfold.configs (
  id text collate "C" primary key,
  definitions text not null,
  first_seen timestamptz not null default now(),
  live_until timestamptz not null,
  working_until timestamptz
);

-- How many runs have followed from one root event, and how many of those repeated a trigger. The root is a random id.
create table fourfold.trigger_budgets (
  root text collate "C" primary key,
  runs integer not null,
  repeats integer not null,
  spent_at timestamptz not null
);
`;

export const sql: string = `
-- One row for each id ever stored. It outlives erasure, so that a version number never names two texts.
create table fourfold.documents (
  id text collate "C" primary key,
  version integer not null,
  removed boolean not null default false,
  -- They govern every version. With none, everyone may read.
  roles text[] not null,
  origin text collate "C",
  -- Of the newest version; null once erased.
  fingerprint text,
  updated_at timestamptz not null default now()
);
-- SP-GiST, as it finds prefixes and takes a path of any length.
create index documents_origin on fourfold.documents using spgist (origin);

-- The roles that a folder was ingested with, for the files that come to it later. A path ends in its separator.
create table fourfold.folder_roles (folder text collate "C" primary key, roles text[] not null);

create table fourfold.document_versions (
  document_id text collate "C" not null references fourfold.documents,
  version integer not null,
  title text not null,
  text text not null,
  sections json not null,
  source_type text,
  date text,
  url text,
  created_at timestamptz not null default now(),
  primary key (document_id, version)
);

-- The rest is the search index: it covers the newest version of each document that is not removed.

-- Statistics are kept for each set of roles, so that a hidden document moves no score, and for each language.
create table fourfold.shelves (
  id integer generated always as identity primary key,
  roles text[] not null,
  language text not null,
  passages bigint not null default 0,
  length bigint not null default 0
);

create table fourfold.passages (
  id bigint generated always as identity primary key,
  document_id text collate "C" not null,
  version integer not null,
  shelf integer not null,
  -- In UTF-16 code units, which SQL cannot count: hence the copy of the text.
  start_offset integer not null,
  end_offset integer not null,
  location text,
  -- The terms by which other documents would name this one. Only its first passage has them.
  name text collate "C",
  -- Parted by spaces: the terms of the title and heading, those of the text in order, and the ends of compounds.
  context_terms text collate "C" not null,
  terms text collate "C" not null,
  part_terms text collate "C" not null,
  -- The number of context_terms and terms.
  length smallint not null,
  text text not null
) with (toast_tuple_target = 8160);
create index passages_document on fourfold.passages (document_id);
create index passages_name on fourfold.passages (name, id) where name is not null;

-- The planner's statistics hold samples of a column, where erased text would live on. No query filters by these.
alter table fourfold.document_versions
  alter title set statistics 0, alter text set statistics 0, alter url set statistics 0;
alter table fourfold.passages
  alter location set statistics 0, alter text set statistics 0, alter context_terms set statistics 0,
  alter terms set statistics 0, alter part_terms set statistics 0;

create table fourfold.terms (
  term text collate "C" not null,
  shelf integer not null,
  passages integer not null,
  primary key (term, shelf)
) with (fillfactor = 70);

create table fourfold.postings (
  passage bigint not null,
  shelf integer not null,
  frequency smallint not null,
  length smallint not null,
  term text collate "C" not null
);
-- A term's strongest passages come first, and a search reads nothing but this index.
create unique index postings_by_strength on fourfold.postings (term, frequency desc, length, passage) include (shelf);
alter table fourfold.postings replica identity using index postings_by_strength;

-- One row: the number of passages written or deleted since the last vacuum.
create table fourfold.index_upkeep (single boolean primary key default true check (single), untidy bigint not null);
insert into fourfold.index_upkeep (untidy) values (0);

-- Each model has vectors and an HNSW index of its own, made when it is first used, so two are never compared.
create table fourfold.embedding_models (
  id integer generated always as identity primary key,
  name text not null,
  dimensions integer not null,
  -- Every passage up to this id has a vector.
  embedded_through bigint not null default 0,
  unique (name, dimensions)
);

create table fourfold.embeddings (
  passage bigint not null references fourfold.passages on delete cascade,
  model integer not null references fourfold.embedding_models on delete cascade,
  shelf integer not null,
  embedding halfvec not null,
  primary key (passage, model)
);
`;

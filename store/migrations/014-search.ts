export const sql: string = `
-- Which rules made a passage's terms. A process that knows no such column writes 0, and a later one makes them again.
alter table fourfold.passages add terms_version smallint not null default 0;
create index passages_terms_version on fourfold.passages (terms_version);

-- As roles do, labels govern every version. Each is a string or a list of strings.
alter table fourfold.documents add labels jsonb;
alter table fourfold.documents alter labels set statistics 0;
create index documents_labels on fourfold.documents using gin (labels jsonb_path_ops) with (fastupdate = off);

-- The labels that a folder or a file was ingested with, apart from those that a file names itself.
create table fourfold.path_labels (path text collate "C" primary key, labels jsonb not null);
alter table fourfold.path_labels alter path set statistics 0, alter labels set statistics 0;

-- What the file system calls each folder that was ingested, which a rename does not change.
create table fourfold.folders (folder text collate "C" primary key, identity text not null);

-- The passages that a model took only in part, or not at all, so that each ingest can name them.
create table fourfold.embedding_refusals (
  passage bigint not null references fourfold.passages on delete cascade,
  model text not null,
  -- How many characters it took. With 0, the passage has no vector.
  characters integer not null,
  primary key (passage, model)
);
`;

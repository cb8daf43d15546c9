export const sql: string = `
-- Writers finish first, and the tables are locked in the order in which a search takes them, so that none deadlocks.
select pg_advisory_xact_lock(hashtext('fourfold.search_index'));
lock fourfold.postings, fourfold.terms, fourfold.passages;

-- A posting is one number, which sorts a term's strongest passages first: by frequency, then length, then id.
create function fourfold.posting_key(frequency bigint, length smallint, passage bigint) returns bigint
language sql immutable as $$ select ((32767 - least(frequency, 32767)) << 48) | (length::bigint << 33) | passage $$;
alter table fourfold.passages alter id set maxvalue 8589934591;

-- A term's row holds its strongest postings, which for most terms is all. The rest follow in blocks, each of which
-- takes the keys from its own lowest to the next one's.
truncate fourfold.terms;
alter table fourfold.terms add strongest bigint[] not null default '{}', alter strongest set statistics 0, set (fillfactor = 90);
create table fourfold.posting_blocks (
  lowest bigint not null,
  shelf integer not null,
  term text collate "C" not null,
  keys bigint[] not null,
  primary key (term, shelf, lowest)
) with (fillfactor = 90);
alter table fourfold.posting_blocks alter term set statistics 0, alter keys set statistics 0;

with numbered as (
  select term, shelf, key, (row_number() over (partition by term, shelf order by key) - 1) / 80 as place
  from fourfold.postings, fourfold.posting_key(frequency, length, passage) as key
),
block as (select term, shelf, place, array_agg(key order by key) as keys from numbered group by term, shelf, place),
rest as (insert into fourfold.posting_blocks select keys[1], shelf, term, keys from block where place > 0)
insert into fourfold.terms
select term, shelf, sum(cardinality(keys)), min(keys) filter (where place = 0) from block group by term, shelf;
alter table fourfold.posting_blocks add foreign key (term, shelf) references fourfold.terms on delete cascade;
drop table fourfold.postings;

-- A passage keeps no copy of a text that this gives. It gives none of a long document, which would have to be unpacked
-- for each hit, nor of one with a character that takes two UTF-16 units, where the offsets mean something else.
create function fourfold.cut_passage(id text, wanted integer, start_offset integer, end_offset integer) returns text
language sql stable as $$
  select substr(text, start_offset + 1, end_offset - start_offset) from fourfold.document_versions
  where document_id = id and version = wanted
    -- Left to itself, the planner would search a long text before it looked at its length.
    and case when octet_length(text) <= 8192 then text !~ '[^\\x01-\\uffff]' end
$$;
alter table fourfold.passages rename to stored_passages;
-- To give a column its type again writes the table afresh, where an update would double it.
alter table fourfold.stored_passages alter text drop not null,
  alter text type text using nullif(text, fourfold.cut_passage(document_id, version, start_offset, end_offset));
alter table fourfold.stored_passages alter text set statistics 0;

-- Each column keeps its type and collation, or the statements that a running process has prepared would fail.
-- Such a process cannot post a passage, so it is told that none is stale.
create view fourfold.passages as
select id, document_id, version, shelf, start_offset, end_offset, location, name, context_terms, terms, part_terms, length,
  coalesce(text, fourfold.cut_passage(document_id, version, start_offset, end_offset)) collate "default" as text,
  1::smallint as terms_version
from fourfold.stored_passages;

-- What a file was when it was last read, so that it need not be read again. It is known by the MD5 of its origin.
create table fourfold.read_files (file uuid primary key, digest text not null, ids text[] not null, notes json);
alter table fourfold.read_files alter digest set statistics 0, alter ids set statistics 0;

-- The rest lets a process of an earlier release go on during a deploy. It keeps the counts itself. What it adds has
-- terms_version 0, so a later process posts it, and what it deletes is unposted as it commits.
create view fourfold.postings as
select key & 8589934591 as passage, shelf, (32767 - (key >> 48))::smallint as frequency,
  ((key >> 33) & 32767)::smallint as length, term, null::tid as ctid
from (
  select term, shelf, unnest(strongest) as key from fourfold.terms
  union all select term, shelf, unnest(keys) from fourfold.posting_blocks
) packed;

create function fourfold.write_nothing() returns trigger language plpgsql as $$ begin return null; end $$;
create trigger earlier_release instead of insert or delete on fourfold.postings
for each row execute function fourfold.write_nothing();

create function fourfold.store_passage() returns trigger language plpgsql as $$
begin
  insert into fourfold.stored_passages
    (document_id, version, shelf, start_offset, end_offset, location, name, context_terms, terms, part_terms, length, text)
  values (new.document_id, new.version, new.shelf, new.start_offset, new.end_offset, new.location, new.name,
    new.context_terms, new.terms, new.part_terms, new.length, new.text)
  returning id into new.id;
  return new;
end $$;
create trigger earlier_release instead of insert on fourfold.passages for each row execute function fourfold.store_passage();

create function fourfold.unpost_passage() returns trigger language plpgsql as $$
declare gone record;
begin
  for gone in
    select term, fourfold.posting_key(count(*), old.length, old.id) as key
    from unnest(string_to_array(concat_ws(' ', old.context_terms, old.terms, old.part_terms), ' ')) as term group by term
  loop
    update fourfold.terms set strongest = array_remove(strongest, gone.key)
    where (term, shelf) = (gone.term, old.shelf) and gone.key = any(strongest);
    update fourfold.posting_blocks set keys = array_remove(keys, gone.key)
    where (term, shelf, lowest) = (gone.term, old.shelf, (
      select max(lowest) from fourfold.posting_blocks where (term, shelf) = (gone.term, old.shelf) and lowest <= gone.key
    ));
  end loop;
  return null;
end $$;
create constraint trigger earlier_release after delete on fourfold.stored_passages initially deferred for each row
when (current_setting('fourfold.keeps_postings', true) is distinct from 'on') execute function fourfold.unpost_passage();
`;

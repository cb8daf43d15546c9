// The first release's statements on the search index, which a process of its own may still run during a deploy.
import { analyse } from "../evidence/corpus/analyse.js";
import type { ReadDocument } from "../evidence/document.js";
import type { Database } from "../store/database.js";

const POSTINGS = `
  posting as materialized (
    select id as passage, shelf, frequency, length, term from changed, lateral (
      select term, least(count(*), 32767)::smallint as frequency
      from unnest(string_to_array(concat_ws(' ', context_terms, terms, part_terms), ' ')) as term
      where term <> '' group by term
    ) as counted
  ),
  term_total as (select term, shelf, count(*)::integer as passages from posting group by term, shelf),
  shelf_total as (select shelf, count(*) as passages, sum(length) as length from changed group by shelf)`;

/** All on one shelf, as English that everyone may read. */
export async function storeAsReleased(db: Database, documents: ReadDocument[]): Promise<void> {
  await db.exec(
    "insert into fourfold.shelves (roles, language) select '{}', 'english' where not exists (select from fourfold.shelves)",
  );
  await db.query(
    `with given as (select * from json_to_recordset($1::json) as given(id text, title text, text text)),
     named as (insert into fourfold.documents (id, version, roles, fingerprint) select id, 1, '{}', '' from given)
     insert into fourfold.document_versions (document_id, version, title, text, sections) select id, 1, title, text, '[]' from given`,
    [JSON.stringify(documents)],
  );
  const rows: object[] = [];
  for (const document of documents) {
    for (const passage of (await analyse(document)).passages)
      rows.push({ document_id: document.id, version: 1, shelf: 1, ...passage });
  }
  const columns = `document_id, version, shelf, start_offset, end_offset, location, name, text,
    context_terms, terms, part_terms, length`;
  await db.query(
    `with changed as (
       insert into fourfold.passages (${columns})
       select ${columns} from json_populate_recordset(null::fourfold.passages, $1::json)
       returning id, shelf, context_terms, terms, part_terms, length
     ), ${POSTINGS},
     posted as (insert into fourfold.postings select * from posting order by term),
     raised as (
       insert into fourfold.terms as t select * from term_total order by term
       on conflict (term, shelf) do update set passages = t.passages + excluded.passages
     ),
     noted as (update fourfold.index_upkeep set untidy = untidy + $2)
     update fourfold.shelves s set passages = s.passages + t.passages, length = s.length + t.length
     from shelf_total t where s.id = t.shelf`,
    [JSON.stringify(rows), rows.length],
  );
}

export async function deleteAsReleased(db: Database, ids: string[]): Promise<void> {
  await db.query(
    `with changed as (delete from fourfold.passages where document_id = any($1::text[]) returning *), ${POSTINGS},
     unposted as (
       delete from fourfold.postings where ctid = any(array(
         select (
           select ctid from fourfold.postings p
           where (p.term, p.frequency, p.length, p.passage) = (old.term, old.frequency, old.length, old.passage)
         ) from posting old
       ))
     ),
     stored as materialized (
       select t.*, gone.passages as gone from term_total gone, lateral (
         select ctid as address, term, shelf, passages from fourfold.terms
         where term = gone.term and shelf = gone.shelf limit 1
       ) t
     ),
     forgotten as (delete from fourfold.terms where ctid = any(array(select address from stored where passages = gone))),
     lowered as (
       insert into fourfold.terms select term, shelf, passages - gone from stored where passages > gone
       on conflict (term, shelf) do update set passages = excluded.passages
     ),
     noted as (update fourfold.index_upkeep set untidy = untidy + (select count(*) from changed))
     update fourfold.shelves s set passages = s.passages - t.passages, length = s.length - t.length
     from shelf_total t where s.id = t.shelf`,
    [ids],
  );
}

export function searchAsReleased(db: Database, term: string): Promise<unknown[]> {
  return db.query(
    `select frequency, p.length, p.text from (
       select passage, frequency, length from fourfold.postings where term = $1 and shelf = any('{1}')
       order by frequency desc, length, passage limit 200
     ) posting join fourfold.passages p on p.id = passage order by frequency desc, p.length, passage`,
    [term],
    { prepare: true },
  );
}

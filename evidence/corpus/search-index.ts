import type { Language } from "../../language/languages.js";
import type { Database, Queryable } from "../../store/database.js";
import { type Analysis, type PassageTerms, TERMS_VERSION } from "./analyse.js";

export interface AnalysedDocument extends Analysis {
  id: string;
  version: number;
  roles: string[];
}

const CHARACTERS_PER_STATEMENT = 1_000_000;
/** Passages written or deleted before the first vacuum is worth its time. */
const MIN_UNTIDY = 200;

/** The postings of the passages in `changed`. Writing and deleting both derive them here, so the two cannot differ. */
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

/**
 * Writers take turns, since nearly any two documents share a term's count. Readers never wait. It also means that
 * passages are committed in the order of their ids.
 */
export async function lockIndex(tx: Queryable): Promise<void> {
  // Postgres would take longer to compile a writer's statements than to run them.
  await tx.query("select pg_advisory_xact_lock(hashtext('fourfold.search_index')), set_config('jit', 'off', true)");
}

/** The caller holds the lock. */
export async function addToIndex(tx: Queryable, documents: AnalysedDocument[]): Promise<void> {
  const shelves = new Map<string, number>();
  let rows: object[] = [];
  let characters = 0;
  for (const { id, version, roles, language, passages } of documents) {
    const key = JSON.stringify([language, roles]);
    const shelf = shelves.get(key) ?? (await shelfFor(tx, roles, language));
    shelves.set(key, shelf);
    for (const passage of passages) {
      rows.push({ document_id: id, version, shelf, ...passage });
      characters += id.length + passage.text.length + passage.context_terms.length + 100;
      if (characters < CHARACTERS_PER_STATEMENT) continue;
      await insertPassages(tx, rows);
      [rows, characters] = [[], 0];
    }
  }
  if (rows.length > 0) await insertPassages(tx, rows);
}

/** The caller holds the lock. */
export async function dropFromIndex(tx: Queryable, ids: string[]): Promise<void> {
  if (ids.length === 0) return;
  await unpost(tx, "delete from fourfold.passages where document_id = any($1::text[]) returning *", ids);
}

/** Gives passages other terms, in place. The caller holds the lock. */
export async function replaceTerms(tx: Queryable, passages: (PassageTerms & { id: number })[]): Promise<void> {
  const ids = passages.map(({ id }) => id);
  await unpost(tx, "select * from fourfold.passages where id = any($1::bigint[])", ids);
  await post(
    tx,
    `update fourfold.passages p set (name, context_terms, terms, part_terms, length, terms_version) =
       (fresh.name, fresh.context_terms, fresh.terms, fresh.part_terms, fresh.length, ${TERMS_VERSION})
     from json_populate_recordset(null::fourfold.passages, $1::json) fresh where p.id = fresh.id`,
    passages,
  );
}

/** Takes out of the postings and the counts the passages that the statement `changed` gives. */
async function unpost(tx: Queryable, changed: string, ids: unknown[]): Promise<void> {
  // Each row is found through its index, whatever the planner guesses from statistics that may be stale.
  await tx.query(
    `with changed as (${changed}), ${POSTINGS},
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

/**
 * Vacuums once a fifth of the index has changed. Until then a search must visit the table for each new posting, and
 * nothing else would ever do it: the embedded database has no autovacuum.
 */
export async function tidyIndex(db: Database): Promise<void> {
  const [due] = await db.query(
    `select from fourfold.index_upkeep
     where untidy >= greatest($1, (select sum(passages) from fourfold.shelves) / 5)`,
    [MIN_UNTIDY],
  );
  if (!due) return;
  await db.query("update fourfold.index_upkeep set untidy = 0");
  await db.exec(
    `vacuum (analyze, skip_locked, truncate false) fourfold.postings, fourfold.terms, fourfold.passages,
     fourfold.shelves, fourfold.embeddings, fourfold.documents, fourfold.document_versions`,
  );
}

async function insertPassages(tx: Queryable, rows: object[]): Promise<void> {
  const columns = `document_id, version, shelf, start_offset, end_offset, location, name, text,
    context_terms, terms, part_terms, length`;
  await post(
    tx,
    `insert into fourfold.passages as p (${columns}, terms_version)
     select ${columns}, ${TERMS_VERSION} from json_populate_recordset(null::fourfold.passages, $1::json)`,
    rows,
  );
}

/** Adds to the postings and the counts the passages that the statement `write` writes, as `p`, from `rows`. */
async function post(tx: Queryable, write: string, rows: object[]): Promise<void> {
  await tx.query(
    `with changed as (${write} returning p.id, p.shelf, p.context_terms, p.terms, p.part_terms, p.length), ${POSTINGS},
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

async function shelfFor(tx: Queryable, roles: string[], language: Language): Promise<number> {
  const [shelf] = await tx.query<{ id: number }>(
    `with found as (select id from fourfold.shelves where roles = $1::text[] and language = $2),
     made as (
       insert into fourfold.shelves (roles, language) select $1::text[], $2 where not exists (select from found)
       returning id
     )
     select id from found union all select id from made`,
    [roles, language],
  );
  if (!shelf) throw new Error("A shelf was neither found nor made.");
  return shelf.id;
}

import type { Language } from "../../language/languages.js";
import type { Database, Queryable } from "../../store/database.js";
import { type Analysis, type PassageTerms, TERMS_VERSION } from "./analyse.js";
import { changePostings } from "./postings.js";

export interface AnalysedDocument extends Analysis {
  id: string;
  version: number;
  roles: string[];
}

const CHARACTERS_PER_STATEMENT = 1_000_000;
/** Passages written or deleted before the first vacuum is worth its time. */
const MIN_UNTIDY = 200;

/**
 * Writers take turns, since nearly any two documents share a term's count. Readers never wait. It also means that
 * passages are committed in the order of their ids.
 */
export async function lockIndex(tx: Queryable): Promise<void> {
  // Postgres would take longer to compile a writer's statements than to run them. The last setting spares it the
  // trigger that tidies up after an earlier release.
  await tx.query(
    `select pg_advisory_xact_lock(hashtext('fourfold.search_index')), set_config('jit', 'off', true),
       set_config('fourfold.keeps_postings', 'on', true)`,
  );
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
  const deleted = "delete from fourfold.stored_passages where document_id = any($1::text[]) returning *";
  await tx.query(changePostings("remove", deleted), [ids]);
}

/** Gives passages other terms, in place. The caller holds the lock. */
export async function replaceTerms(tx: Queryable, passages: (PassageTerms & { id: number })[]): Promise<void> {
  const ids = passages.map(({ id }) => id);
  await tx.query(changePostings("remove", "select * from fourfold.stored_passages where id = any($1::bigint[])"), [
    ids,
  ]);
  await post(
    tx,
    `update fourfold.stored_passages p set (name, context_terms, terms, part_terms, length, terms_version) =
       (fresh.name, fresh.context_terms, fresh.terms, fresh.part_terms, fresh.length, ${TERMS_VERSION})
     from json_populate_recordset(null::fourfold.passages, $1::json) fresh where p.id = fresh.id`,
    passages,
  );
}

/**
 * Vacuums once a fifth of the index has changed, so that the room of blocks that were written again is used again.
 * Nothing else would ever do it: the embedded database has no autovacuum.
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
    `vacuum (analyze, skip_locked, truncate false) fourfold.posting_blocks, fourfold.terms, fourfold.stored_passages,
     fourfold.shelves, fourfold.embeddings, fourfold.documents, fourfold.document_versions`,
  );
}

async function insertPassages(tx: Queryable, rows: object[]): Promise<void> {
  const columns = `document_id, version, shelf, start_offset, end_offset, location, name,
    context_terms, terms, part_terms, length`;
  await post(
    tx,
    `insert into fourfold.stored_passages as p (${columns}, terms_version, text)
     select ${columns}, ${TERMS_VERSION}, nullif(text, fourfold.cut_passage(document_id, version, start_offset, end_offset))
     from json_populate_recordset(null::fourfold.passages, $1::json)`,
    rows,
  );
}

/** Adds to the postings and the counts the passages that the statement `write` writes, as `p`, from `rows`. */
async function post(tx: Queryable, write: string, rows: object[]): Promise<void> {
  const written = `${write} returning p.id, p.shelf, p.context_terms, p.terms, p.part_terms, p.length`;
  await tx.query(changePostings("add", written), [JSON.stringify(rows)]);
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

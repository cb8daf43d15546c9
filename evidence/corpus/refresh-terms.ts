import type { Language } from "../../language/languages.js";
import type { Database, Queryable } from "../../store/database.js";
import type { Section } from "../document.js";
import { createPacer } from "../pacer.js";
import { type PassageTerms, TERMS_VERSION, termsOf } from "./analyse.js";
import { nameOf } from "./names.js";
import { lockIndex, replaceTerms, tidyIndex } from "./search-index.js";

interface StalePassage {
  id: number;
  documentId: string;
  language: Language;
  location: string | null;
  isNamed: boolean;
  text: string;
}

const BATCH = 1000;

/** True if any passage has the terms of an earlier release. By `min`, which always takes the index. */
export const HAS_STALE_TERMS: string = `(select min(terms_version) < ${TERMS_VERSION} from fourfold.stored_passages)`;

/**
 * Gives today's terms to the passages that an earlier release stored. They keep their ids, and so their vectors. Each
 * batch is committed under the writers' lock, so processes share the work, and one that dies loses a batch at most.
 */
export async function refreshTerms(db: Database, signal?: AbortSignal): Promise<void> {
  // A process of that release may still be writing, and a search must not wait for what it has yet to write.
  const [newest] = await db.query<{ id: number | null }>(
    `select max(id) as id from fourfold.passages where ${HAS_STALE_TERMS}`,
  );
  const through = newest?.id;
  if (!through) return;
  for (let count = BATCH; count === BATCH; ) {
    signal?.throwIfAborted();
    count = await db.transaction((tx) => refreshBatch(tx, through));
    await tidyIndex(db);
  }
}

async function refreshBatch(tx: Queryable, through: number): Promise<number> {
  await lockIndex(tx);
  const stale = await tx.query<StalePassage>(
    `select p.id, document_id as "documentId", language, location, name is not null as "isNamed", text
     from (select id from fourfold.stored_passages where terms_version < $1 and id <= $2 order by terms_version limit ${BATCH}) due
     cross join lateral (select * from fourfold.passages where id = due.id limit 1) p
     join fourfold.shelves s on s.id = p.shelf`,
    [TERMS_VERSION, through],
  );
  const rows = await tx.query<{ id: string; title: string; sections: Section[] }>(
    `select id, title, sections from fourfold.documents d
     join fourfold.document_versions v on (v.document_id, v.version) = (d.id, d.version) where id = any($1::text[])`,
    [stale.map(({ documentId }) => documentId)],
  );
  const documents = new Map(
    rows.map(({ id, title, sections }) => [id, { title, at: new Map(sections.map((each) => [each.location, each])) }]),
  );
  const pace = createPacer();
  const fresh: (PassageTerms & { id: number; name?: string })[] = [];
  for (const { id, documentId, language, location, isNamed, text } of stale) {
    const { title = "", at } = documents.get(documentId) ?? {};
    const section = location === null ? undefined : at?.get(location);
    fresh.push({ id, name: isNamed ? nameOf(title) : undefined, ...termsOf({ title, section, text }, language) });
    await pace();
  }
  await replaceTerms(tx, fresh);
  return fresh.length;
}

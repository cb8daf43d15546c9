import { type Language, likeliestLanguage } from "../../language/languages.js";
import type { Database, Queryable } from "../../store/database.js";
import type { SearchOptions } from "../document.js";
import { IS_ALLOWED, rolesOf } from "./access.js";
import { filterPath } from "./filter.js";
import { HAS_STALE_TERMS, refreshTerms } from "./refresh-terms.js";

/** The part of the index that one principal may read. Every count that ranking uses is taken within it. */
export interface View {
  shelves: Map<number, Language>;
  /** The number of passages in each, the commonest first. */
  languages: Map<Language, number>;
  passages: number;
  averageLength: number;
  /** A `filterPath`. It narrows what is found, and no count. */
  filter: string | null;
}

export interface TermWeights {
  passages: number;
  /** For each term asked about: the number of passages that hold it, and its IDF. */
  terms: Map<string, { frequency: number; idf: number }>;
}

interface Shelf {
  id: number;
  language: Language;
  passages: number;
  length: number;
  isStale: boolean;
}

/** Whatever reads the index begins here, so none of it meets the terms of an earlier release. */
export async function viewOf(db: Database, { principal, filter, signal }: SearchOptions = {}): Promise<View> {
  const read = (): Promise<Shelf[]> =>
    db.query(
      `select id, language, passages, length, ${HAS_STALE_TERMS} as "isStale"
       from fourfold.shelves where ${IS_ALLOWED} and passages > 0 order by language`,
      [rolesOf(principal)],
      { prepare: true },
    );
  let shelves = await read();
  if (shelves[0]?.isStale) shelves = await refreshTerms(db, signal).then(read);
  const languages = new Map<Language, number>();
  for (const { language, passages } of shelves) languages.set(language, (languages.get(language) ?? 0) + passages);
  const passages = shelves.reduce((sum, shelf) => sum + shelf.passages, 0);
  return {
    shelves: new Map(shelves.map(({ id, language }) => [id, language])),
    languages: new Map([...languages].sort(([, a], [, b]) => b - a)),
    passages,
    averageLength: shelves.reduce((sum, shelf) => sum + shelf.length, 0) / passages || 1,
    filter: filterPath(filter),
  };
}

export function languageOf(query: string, view: View): Language {
  const languages = [...view.languages.keys()];
  return likeliestLanguage(query, languages, 1) ?? languages[0] ?? "english";
}

/** The number of passages that hold each term, in each language. Where there are none there is no entry. */
export async function countTerms(
  db: Queryable,
  view: View,
  terms: string[],
): Promise<Map<string, Map<Language, number>>> {
  // "+ 0" keeps the shelves out of the index condition, where each would be sought once for every term.
  const rows = await db.query<{ term: string; shelf: number; passages: number }>(
    "select term, shelf, passages from fourfold.terms where term = any($1::text[]) and shelf + 0 = any($2::integer[])",
    [terms, [...view.shelves.keys()]],
    { prepare: true },
  );
  const counts = new Map<string, Map<Language, number>>();
  for (const { term, shelf, passages } of rows) {
    const language = view.shelves.get(shelf);
    const held = counts.get(term) ?? new Map<Language, number>();
    if (language) counts.set(term, held.set(language, (held.get(language) ?? 0) + passages));
  }
  return counts;
}

export async function weighTerms(db: Queryable, view: View, terms: string[]): Promise<TermWeights> {
  const counts = await countTerms(db, view, terms);
  const weights = terms.map((term) => {
    const frequency = [...(counts.get(term)?.values() ?? [])].reduce((sum, passages) => sum + passages, 0);
    return [term, { frequency, idf: idf(frequency, view) }] as const;
  });
  return { passages: view.passages, terms: new Map(weights) };
}

/** Lucene's form, which is never negative. */
export function idf(frequency: number, { passages }: View): number {
  return Math.log(1 + (Math.max(0, passages - frequency) + 0.5) / (frequency + 0.5));
}

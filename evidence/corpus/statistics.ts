import type { Principal } from "../../core/principal.js";
import type { Queryable } from "../../store/database.js";
import { type Language, likeliestLanguage } from "../text/languages.js";
import { IS_ALLOWED, rolesOf } from "./access.js";

/** The part of the index that one principal may read. Every count that ranking uses is taken within it. */
export interface View {
  shelves: Map<number, Language>;
  /** The commonest first. */
  languages: Language[];
  passages: number;
  averageLength: number;
}

export interface TermWeights {
  passages: number;
  /** For each term asked about: the number of passages that hold it, and its IDF. */
  terms: Map<string, { frequency: number; idf: number }>;
}

export interface TermCount {
  term: string;
  shelf: number;
  passages: number;
}

export async function viewOf(db: Queryable, principal: Principal | undefined): Promise<View> {
  const shelves = await db.query<{ id: number; language: Language; passages: number; length: number }>(
    `select id, language, passages, length from fourfold.shelves where ${IS_ALLOWED} and passages > 0
     order by sum(passages) over (partition by language) desc, language`,
    [rolesOf(principal)],
    { prepare: true },
  );
  const passages = shelves.reduce((sum, shelf) => sum + shelf.passages, 0);
  return {
    shelves: new Map(shelves.map(({ id, language }) => [id, language])),
    languages: [...new Set(shelves.map(({ language }) => language))],
    passages,
    averageLength: shelves.reduce((sum, shelf) => sum + shelf.length, 0) / passages || 1,
  };
}

export function languageOf(query: string, { languages }: View): Language {
  return likeliestLanguage(query, languages, 1) ?? languages[0] ?? "english";
}

export function countTerms(db: Queryable, view: View, terms: string[]): Promise<TermCount[]> {
  return db.query<TermCount>(
    "select term, shelf, passages from fourfold.terms where term = any($1::text[]) and shelf + 0 = any($2::integer[])",
    [terms, [...view.shelves.keys()]],
    { prepare: true },
  );
}

export async function weighTerms(db: Queryable, view: View, terms: string[]): Promise<TermWeights> {
  const frequencies = new Map(terms.map((term) => [term, 0]));
  for (const { term, passages } of await countTerms(db, view, [...frequencies.keys()])) {
    frequencies.set(term, (frequencies.get(term) ?? 0) + passages);
  }
  return {
    passages: view.passages,
    terms: new Map([...frequencies].map(([term, frequency]) => [term, { frequency, idf: idf(frequency, view) }])),
  };
}

/** Lucene's form, which is never negative. */
export function idf(frequency: number, { passages }: Pick<View, "passages">): number {
  return Math.log(1 + (Math.max(0, passages - frequency) + 0.5) / (frequency + 0.5));
}

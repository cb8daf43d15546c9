import type { Queryable } from "../../store/database.js";
import type { SearchHit } from "../document.js";
import { passesFilter } from "./filter.js";
import type { Query } from "./query.js";
import { readPostings } from "./read-postings.js";
import type { View } from "./statistics.js";
import type { RetrievalWeights } from "./weights.js";

/** A passage that may become a hit, with what ranking needs to know of it. */
export interface Candidate extends Omit<SearchHit, "score"> {
  id: number;
  shelf: number;
  name: string | null;
  contextTerms: string;
  terms: string;
  partTerms: string;
  length: number;
}

/** A search may read 12 × passages^0.6 postings: under four times as many for ten times the corpus. */
const POSTINGS = { least: 2000, factor: 12, exponent: 0.6 };
/** A title that more documents share than this names none of them. */
const MAX_NAMESAKES = 3;

/** The candidates whose ids the subquery `chosen` gives as `passage`. Each is fetched by key, whatever the statistics. */
export function selectCandidates(chosen: string, extra = ""): string {
  return `select found.*${extra} from (${chosen}) as chosen, lateral (
    select p.id, p.shelf, p.name, p.length, p.context_terms as "contextTerms", p.terms, p.part_terms as "partTerms",
      p.document_id as "documentId", p.version, v.title, p.start_offset as start, p.end_offset as end,
      coalesce(p.text, v.text) as text, p.text is null as "isWhole",
      p.location, v.source_type as "sourceType", v.date, v.url
    from fourfold.stored_passages p, lateral (
      select title, text, source_type, date, url from fourfold.document_versions
      where document_id = p.document_id and version = p.version limit 1
    ) v where p.id = chosen.passage limit 1
  ) as found`;
}

/** Runs a `selectCandidates`. A passage with no text of its own is cut here, where that costs less than in SQL. */
export async function findCandidates<Found extends Candidate>(
  db: Queryable,
  ...statement: Parameters<Queryable["query"]>
): Promise<Found[]> {
  const rows = await db.query<Found & { isWhole: boolean }>(...statement);
  for (const row of rows) if (row.isWhole) row.text = row.text.slice(row.start, row.end);
  return rows;
}

const BY_ID = selectCandidates("select unnest($1::bigint[]) as passage");

const byName = ({ filter }: View): string =>
  selectCandidates(`
  select unnest(ids) as passage from (
    select array(
      select id from fourfold.passages where name = mention and shelf = any($2::integer[]) and ${passesFilter("id", 3, filter)}
      limit ${MAX_NAMESAKES + 1}
    ) as ids from unnest($1::text[]) as mention offset 0
  ) as named where cardinality(ids) <= ${MAX_NAMESAKES}`);

/** The best passages by BM25, in no order. They are not complete if one was deleted after its postings were read. */
export async function matchingPassages(
  db: Queryable,
  view: View,
  { terms }: Query,
  { k1, b }: RetrievalWeights,
  count: number,
): Promise<{ passages: Candidate[]; isComplete: boolean }> {
  if (terms.length === 0) return { passages: [], isComplete: true };
  const postings = await readPostings(
    db,
    view,
    terms.map(({ term }) => term),
    depths(terms, view, count),
  );
  const [base, perTerm] = [k1 * (1 - b), (k1 * b) / view.averageLength];
  const scores = new Map<number, number>();
  for (const [index, { worth }] of terms.entries()) {
    for (const { passage, frequency, length } of postings[index] ?? []) {
      scores.set(passage, (scores.get(passage) ?? 0) + (worth * frequency) / (frequency + base + perTerm * length));
    }
  }
  const ids = best(scores, count);
  const passages = await findCandidates(db, BY_ID, [ids], { prepare: true });
  return { passages, isComplete: passages.length === ids.length };
}

/** In single precision, so that sums which differ only by their order are ties. Those go by id. */
function best(scores: Map<number, number>, count: number): number[] {
  const least = new Float32Array(scores.values()).sort().at(-count) ?? Number.NEGATIVE_INFINITY;
  const kept: { id: number; score: number }[] = [];
  scores.forEach((score, id) => {
    if (Math.fround(score) >= least) kept.push({ id, score: Math.fround(score) });
  });
  return kept
    .sort((a, b) => b.score - a.score || a.id - b.id)
    .slice(0, count)
    .map(({ id }) => id);
}

/** The first passage of each document that bears one of these names. */
export function namedPassages(db: Queryable, view: View, names: string[]): Promise<Candidate[]> {
  if (names.length === 0) return Promise.resolve([]);
  return findCandidates(db, byName(view), [names, [...view.shelves.keys()], view.filter], { prepare: true });
}

/**
 * How many postings to read of each term. Rare terms decide a search, and are read whole; common ones share what is
 * left, and are read from their strongest passage down. So time grows more slowly than the corpus.
 */
function depths(terms: Query["terms"], view: View, count: number): number[] {
  let left = Math.max(POSTINGS.least, POSTINGS.factor * view.passages ** POSTINGS.exponent);
  return terms.map(({ passages }, index) => {
    const depth = Math.min(passages, Math.max(count, Math.ceil(left / (terms.length - index))));
    left -= depth;
    return depth;
  });
}

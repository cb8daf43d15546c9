import { validate } from "../../core/errors.js";
import { cleanText } from "../../core/json.js";
import type { Database, Queryable } from "../../store/database.js";
import type { SearchHit, SearchOptions } from "../document.js";
import { type Candidate, matchingPassages, namedPassages } from "./candidates.js";
import { withoutNulls } from "./documents.js";
import { mentionsIn } from "./names.js";
import { parseQuery } from "./query.js";
import { scorePassage } from "./score.js";
import { type View, viewOf } from "./statistics.js";
import type { Neighbour, VectorIndex } from "./vector-index.js";
import { type RetrievalWeights, retrievalWeightsSchema } from "./weights.js";

export interface RankingOptions extends SearchOptions {
  weights?: Partial<RetrievalWeights>;
}

interface Scored {
  passage: Candidate;
  score: number;
}

export const DEFAULT_LIMIT = 10;
/** Candidates beyond the page, which a closer look may lift into it. */
const SPARE = 10;
/** The top passages whose mentions of other documents are followed. */
const LINK_SOURCES = 2;
/** A search that an update overtakes would find neither version of the document, so it begins again. */
const ATTEMPTS = 4;

export async function search(
  db: Database,
  vectors: VectorIndex | undefined,
  text: string,
  options: RankingOptions = {},
  attempt = 1,
): Promise<SearchHit[]> {
  const { limit = DEFAULT_LIMIT, principal, filter, signal } = options;
  signal?.throwIfAborted();
  const weights = validate(retrievalWeightsSchema, options.weights ?? {}, "retrieval weights");
  const view = await viewOf(db, { principal, filter, signal });
  if (view.passages === 0 || !text.trim()) return [];

  const count = Math.max(limit, DEFAULT_LIMIT) + SPARE;
  const query = await parseQuery(db, view, text, weights);
  const [matching, nearest] = await Promise.all([
    matchingPassages(db, view, query, weights, count),
    weights.vector > 0 ? vectors?.nearest(cleanText(text), view, count, signal) : undefined,
  ]);
  signal?.throwIfAborted();
  if (!matching.isComplete && attempt < ATTEMPTS) return search(db, vectors, text, options, attempt + 1);

  const score = (passage: Candidate): Scored => ({ passage, score: scorePassage(passage, query, view, weights) });
  const found = ranked([...matching.passages, ...(nearest ?? [])].map(score));
  const byWords = await followLinks(db, view, found, score, weights);
  return (nearest ? fuse(byWords, nearest, weights) : byWords).slice(0, limit).map(hitOf);
}

/**
 * The second hop of "Where was the author of X born?" shares few words with the question, but the first hop names it.
 * So a document that a top passage mentions by its title, and that has any of the query's terms, moves up.
 */
async function followLinks(
  db: Queryable,
  view: View,
  found: Scored[],
  score: (passage: Candidate) => Scored,
  { link }: RetrievalWeights,
): Promise<Scored[]> {
  if (link === 0) return found;
  const sources = found.slice(0, LINK_SOURCES).map((each) => ({ ...each, mentions: mentionsIn(each.passage.text) }));
  const named = await namedPassages(db, view, [...new Set(sources.flatMap(({ mentions }) => mentions))]);
  const all = ranked([...found, ...named.map(score).filter((each) => each.score > 0)]);
  const lifted = named.flatMap(({ documentId, title, name }) => {
    const source = sources.find(({ passage, mentions }) => passage.title !== title && mentions.includes(name ?? ""));
    const best = all.find(({ passage }) => passage.documentId === documentId);
    // It closes a share of its gap to the source, and so never overtakes the passage that led to it.
    return source && best ? [{ ...best, score: best.score + link * Math.max(0, source.score - best.score) }] : [];
  });
  return ranked([...all, ...lifted]);
}

/** Each kind of score is scaled to 0..1 within its own candidates, and the two are mixed. */
function fuse(byWords: Scored[], nearest: Neighbour[], { vector }: RetrievalWeights): Scored[] {
  const best = byWords[0]?.score || 1;
  const distances = nearest.map(({ distance }) => distance);
  const [near, far] = [Math.min(...distances), Math.max(...distances)];
  const nearness = new Map(nearest.map(({ id, distance }) => [id, far > near ? (far - distance) / (far - near) : 1]));
  return ranked(
    byWords.map(({ passage, score }) => ({
      passage,
      score: ((1 - vector) * score) / best + vector * (nearness.get(passage.id) ?? 0),
    })),
  );
}

/** Best first, each passage once. Ties go by document and place, so that both hosts give one order. */
function ranked(scored: Scored[]): Scored[] {
  const seen = new Set<number>();
  return scored
    .toSorted(({ score: a, passage: p }, { score: b, passage: q }) => {
      return b - a || Number(p.documentId > q.documentId) - Number(p.documentId < q.documentId) || p.start - q.start;
    })
    .filter(({ passage }) => !seen.has(passage.id) && seen.add(passage.id));
}

function hitOf({ passage, score }: Scored): SearchHit {
  const { documentId, version, title, text, start, end, location, sourceType, date, url } = passage;
  return withoutNulls({ documentId, version, title, text, start, end, score, location, sourceType, date, url });
}

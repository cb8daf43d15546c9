import type { Database } from "../../store/database.js";
import type { SearchHit, SearchOptions } from "../document.js";
import { terms } from "../text/terms.js";
import { withoutNulls } from "./documents.js";
import { languageOf, viewOf, weighTerms } from "./statistics.js";
import { DEFAULT_WEIGHTS, type RetrievalWeights } from "./weights.js";

export interface RankingOptions extends SearchOptions {
  weights?: Partial<RetrievalWeights>;
}

export async function search(db: Database, query: string, options: RankingOptions = {}): Promise<SearchHit[]> {
  const { k1, b } = { ...DEFAULT_WEIGHTS, ...options.weights };
  const view = await viewOf(db, options.principal);
  const weighed = (await weighTerms(db, view, terms(query, languageOf(query, view)))).terms;
  const hits = await db.query<SearchHit>(
    `select p.document_id as "documentId", p.version, v.title, p.text, p.start_offset as start, p.end_offset as end,
       best.score, p.location, v.source_type as "sourceType", v.date, v.url
     from (
       select passage, sum(idf * frequency / (frequency + $4::float8 + $5::float8 * length)) as score
       from unnest($1::text[], $2::float8[]) as q(term, idf) join fourfold.postings using (term)
       where shelf = any($3::integer[]) group by passage order by score desc, passage limit $6
     ) best join fourfold.passages p on p.id = best.passage
     join fourfold.document_versions v using (document_id, version) order by best.score desc, p.id`,
    [
      [...weighed.keys()],
      [...weighed.values()].map(({ idf }) => idf),
      [...view.shelves.keys()],
      k1 * (1 - b),
      (k1 * b) / view.averageLength,
      options.limit ?? 10,
    ],
  );
  return hits.map(withoutNulls);
}

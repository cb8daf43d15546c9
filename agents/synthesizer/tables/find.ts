import type { Evidence } from "../../../core/evidence.js";
import type { Corpus } from "../../../evidence/corpus/corpus.js";
import type { SearchHit, StoredDocument } from "../../../evidence/document.js";
import { withoutNumbers } from "../../../evidence/location.js";
import { rowsLike } from "../../../evidence/tables/describe.js";
import type { Row, Table } from "../../../evidence/tables/table.js";
import { mayHoldRows, tablesIn } from "../../../evidence/tables/tables-in.js";
import type { Span } from "../../../language/sentences.js";
import type { PatternRun } from "../../graph.js";

export interface FoundTable extends Table {
  document: StoredDocument;
}

type Passage = Pick<Evidence, "documentId" | "version" | "start" | "text" | "location">;
type Stretch = Span & { location?: string };

const BEST_HITS = 3;
const MAX_ADDED_ROWS = 50;
const MAX_ADDED_LENGTH = 12_000;

/** A long table is read once in a run, and is forgotten with it. */
const read = new WeakMap<PatternRun, Map<string, Promise<FoundTable[]>>>();

/** The tables that a passage has rows of, if the principal may read its document. */
export async function tablesAt(corpus: Corpus, passage: Passage, run: PatternRun): Promise<FoundTable[]> {
  if (!mayHoldRows(passage)) return [];
  const { documentId, version } = passage;
  const known = read.get(run) ?? new Map<string, Promise<FoundTable[]>>();
  const key = `${version}:${documentId}`;
  const tables =
    known.get(key) ??
    corpus
      .document(documentId, { version, principal: run.principal })
      .then(async (document) => (document ? (await tablesIn(document)).map((table) => ({ ...table, document })) : []));
  read.set(run, known.set(key, tables));
  return (await tables).filter(({ rows }) => rows.some((row) => holds(passage, row)));
}

export function holds({ start, text }: Passage, row: Span): boolean {
  return start < row.end && start + text.length > row.start;
}

/**
 * The rows that search left out only for lack of room: the rest of a short table, or else those that match as well as
 * the best hit does. So twelve shops in the North are shown as twelve, and not as the eight that a search gives.
 */
export async function moreRows(
  corpus: Corpus,
  hits: SearchHit[],
  query: string,
  run: PatternRun,
): Promise<SearchHit[]> {
  const fits = (rows: Row[]): boolean =>
    rows.length <= MAX_ADDED_ROWS && rows.reduce((sum, { start, end }) => sum + end - start, 0) <= MAX_ADDED_LENGTH;
  const added = new Map<FoundTable, Stretch[]>();
  for (const hit of hits.slice(0, BEST_HITS)) {
    for (const table of await tablesAt(corpus, hit, run)) {
      const best = table.rows.find((row) => holds(hit, row));
      if (!best || added.has(table)) continue;
      const rows = fits(table.rows) ? table.rows : await rowsLike(best, query, table.rows, MAX_ADDED_ROWS + 1);
      const isFound = (row: Span): boolean =>
        hits.some((each) => each.documentId === hit.documentId && holds(each, row));
      added.set(
        table,
        [...(table.header ? [table.header] : []), ...(fits(rows) ? rows : [])].filter((row) => !isFound(row)),
      );
    }
  }
  return [...added].flatMap(([table, rows]) => rows.map((row) => hitOf(table, row)));
}

export function hitOf({ document }: FoundTable, { start, end, location }: Stretch): SearchHit {
  const { id: documentId, version, title, sourceType, date, url, text } = document;
  return {
    documentId,
    version,
    title,
    sourceType,
    date,
    url,
    start,
    end,
    location,
    text: text.slice(start, end),
    score: 0,
  };
}

/** The headings that a table stands under, without its first row's own place. */
export function titleOf({ document, rows }: FoundTable): string {
  const paths = [rows[0], rows.at(-1)].map((row) => withoutNumbers(row?.location ?? "").split(" > "));
  const shared = paths[0]?.filter((heading, depth) => heading && heading === paths[1]?.[depth]) ?? [];
  return [...new Set([document.title, ...shared])].join(" > ");
}

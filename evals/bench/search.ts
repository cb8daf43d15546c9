import { monitorEventLoopDelay } from "node:perf_hooks";
import type { DocumentInput } from "../../evidence/document.js";
import { createFourfold, type Fourfold } from "../../runtime/fourfold.js";
import type { Database } from "../../store/database.js";
import { connectToServer } from "../../store/server.js";
import { readRows } from "../data-sets.js";
import { diskBytes } from "./library.js";
import { median, timed, withDatabases } from "./measure.js";

export interface SearchBench {
  /** How many times faster `search` is than `ts_rank` over an OR query, with a stored tsvector and a GIN index. */
  fasterThanTsRank: number;
  /** All of the documents against a tenth of them. */
  tenTimes: { ingest: number; disk: number; search: number };
  /** The longest pause of the event loop in any ingest, a megabyte with no blank line included. */
  longestStallMs: number;
  /** Medians, with all of the documents. */
  absolute: { documents: number; ingestMs: number; diskBytes: number; searchMs: number; tsRankMs: number };
}

interface Loaded {
  app: Fourfold;
  db: Database;
  ingestMs: number;
  diskBytes: number;
}

const QUERIES = 200;
const ROUNDS = 3;

/**
 * Measures on the scifact folder below `data`, in databases that it makes on the server and drops again. Each round
 * ingests both sizes afresh, then gives each query to every contender in turn. A ratio is the median of the rounds'.
 */
export async function benchSearch(server: string, data: string): Promise<SearchBench> {
  const documents = await readRows<DocumentInput>(data, "scifact/corpus.jsonl");
  const tenth = documents.filter((_, index) => index % 10 === 0);
  const queries = (await readRows<{ text: string }>(data, "scifact/queries.jsonl")).slice(0, QUERIES);
  const stalls: number[] = [];
  const rounds: Record<"ingest" | "disk" | "small" | "large" | "tsRank" | "ingestMs" | "diskBytes", number>[] = [];

  // This also warms the code up, so that the first small ingest does not pay for that.
  const unbroken = documents.map(({ text }) => text.replace(/\s+/g, " ")).join(" ");
  await withLoaded(server, [{ id: "megabyte", text: unbroken.slice(0, 2 ** 20) }], stalls, async () => {});

  for (let round = 0; round < ROUNDS; round++) {
    await withLoaded(server, tenth, stalls, (few) =>
      withLoaded(server, documents, stalls, async (all) => {
        const [small = 0, large = 0, tsRank = 0] = await meanTimes(
          queries.map(({ text }) => text),
          [(query) => few.app.search(query), (query) => all.app.search(query), await tsRankOver(all.db)],
        );
        const { ingestMs, diskBytes } = all;
        const [ingest, disk] = [ingestMs / few.ingestMs, diskBytes / few.diskBytes];
        rounds.push({ ingest, disk, small, large, tsRank, ingestMs, diskBytes });
      }),
    );
  }
  const middle = (of: (round: (typeof rounds)[number]) => number): number => median(rounds.map(of));
  return {
    fasterThanTsRank: middle(({ tsRank, large }) => tsRank / large),
    tenTimes: {
      ingest: middle(({ ingest }) => ingest),
      disk: middle(({ disk }) => disk),
      search: middle(({ small, large }) => large / small),
    },
    longestStallMs: Math.max(...stalls),
    absolute: {
      documents: documents.length,
      ingestMs: middle(({ ingestMs }) => ingestMs),
      diskBytes: middle(({ diskBytes }) => diskBytes),
      searchMs: middle(({ large }) => large),
      tsRankMs: middle(({ tsRank }) => tsRank),
    },
  };
}

async function withLoaded(
  server: string,
  documents: DocumentInput[],
  stalls: number[],
  use: (loaded: Loaded) => Promise<void>,
): Promise<void> {
  await withDatabases(server, 1, async ([database = ""]) => {
    const app = await createFourfold({ database, model: null, embeddings: null });
    const db = connectToServer(database);
    try {
      const empty = await diskBytes(db);
      const delay = monitorEventLoopDelay({ resolution: 1 });
      delay.enable();
      const ingestMs = await timed(() => app.ingest(documents));
      delay.disable();
      stalls.push(delay.max / 1e6);
      await use({ app, db, ingestMs, diskBytes: (await diskBytes(db)) - empty });
    } finally {
      await Promise.all([app.close(), db.close()]);
    }
  });
}

async function tsRankOver(db: Database): Promise<(query: string) => Promise<unknown>> {
  await db.exec(`
    create table plain as
    select document_id as id, text, to_tsvector('english', title || ' ' || text) as vector from fourfold.document_versions;
    create index on plain using gin (vector)`);
  await db.exec("vacuum analyze plain");
  return (query) =>
    db.query(
      `with sought as materialized (select replace(plainto_tsquery('english', $1)::text, '&', '|')::tsquery as query)
       select id, text, ts_rank(vector, query) as score from sought, plain where vector @@ query
       order by score desc limit 10`,
      [query],
      { prepare: true },
    );
}

/** Milliseconds a query. The order turns with each query, so that no contender always follows the same one. */
async function meanTimes(queries: string[], contenders: ((query: string) => Promise<unknown>)[]): Promise<number[]> {
  const totals = contenders.map((run) => ({ run, total: 0 }));
  for (const [index, query] of queries.entries()) {
    for (const contender of index % 2 === 0 ? totals : totals.toReversed()) {
      contender.total += await timed(() => contender.run(query));
    }
  }
  return totals.map(({ total }) => total / queries.length);
}

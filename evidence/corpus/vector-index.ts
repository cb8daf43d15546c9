import type { Embedder } from "../../models/model.js";
import type { Database } from "../../store/database.js";
import { type Candidate, findCandidates, selectCandidates } from "./candidates.js";
import { embed, mismatch } from "./embed.js";
import { passesFilter } from "./filter.js";
import { lockIndex } from "./search-index.js";
import type { View } from "./statistics.js";

export interface Neighbour extends Candidate {
  /** Cosine distance. */
  distance: number;
}

/** A document with passages that the model took only in part, or not at all. */
export interface Refusal {
  documentId: string;
  shortened: number;
  refused: number;
}

export interface VectorIndex {
  /** Embeds every passage that has no vector from this model, whenever and by whom it was stored. */
  embedPending(): Promise<void>;
  /** The nearest passages in view, in no order: `count` of them whenever there are so many. */
  nearest(query: string, view: View, count: number, signal?: AbortSignal): Promise<Neighbour[]>;
  refusals(): Promise<Refusal[]>;
}

interface StoredModel {
  id: number;
  dimensions: number;
}

const BATCH = 128;
/** A search embeds at most so many batches of a backlog, so that it stays a search. An ingest embeds all. */
const BATCHES_PER_SEARCH = 8;
/** Characters of a query that are embedded. @limit Documents */
const MAX_QUERY = 3000;
/** Dimensions that pgvector can index. With more, a search compares with every vector. @limit Documents */
const MAX_INDEXED_DIMENSIONS = 4000;

/** HNSW is approximate, and its graph holds hidden passages too, so which near ones it misses can depend on those. */
export function createVectorIndex(db: Database, embedder: Embedder): VectorIndex {
  // Callers take turns at each batch, so that none is paid for twice.
  let turn: Promise<unknown> = Promise.resolve();
  const catchUp = async (batches: number, dimensions?: number, signal?: AbortSignal): Promise<void> => {
    let known = dimensions;
    for (let done = 0; done < batches; done++) {
      const batch = turn.then(() => embedBatch(db, embedder, known, signal));
      turn = batch.catch(() => {});
      known = await batch;
      if (known === undefined) return;
    }
  };
  return {
    embedPending: () => catchUp(Number.POSITIVE_INFINITY),
    async nearest(query, view, count, signal) {
      const text = query.slice(0, MAX_QUERY).toWellFormed();
      const { embedded, dimensions } = await embed(embedder, [text], { kind: "query", signal });
      const model = await register(db, embedder.id, dimensions);
      if (model.isBehind) await catchUp(BATCHES_PER_SEARCH, dimensions, signal);
      const params = [embedded[0]?.vector, [...view.shelves.keys()], count, view.filter];
      const found = dimensions <= MAX_INDEXED_DIMENSIONS ? await nearestByIndex(db, model, view, params) : [];
      if (found.length >= Math.min(count, view.passages)) return found;
      // Even an iterative scan gives up at last. Then few rows are in view, and each can be compared.
      return findCandidates<Neighbour>(db, nearestSql(model, view, "embedding <=> $1::halfvec"), params);
    },
    refusals: () =>
      db.query(
        `select document_id as "documentId", count(*) filter (where characters > 0) as shortened,
           count(*) filter (where characters = 0) as refused
         from fourfold.embedding_refusals join fourfold.passages on id = passage
         where model = $1 group by document_id order by document_id`,
        [embedder.id],
      ),
  };
}

function nearestByIndex(db: Database, model: StoredModel, view: View, params: unknown[]): Promise<Neighbour[]> {
  return db.transaction(async (tx) => {
    // HNSW filters after it has searched, so it must be told to go on until the page is full.
    await tx.query(
      "select set_config('hnsw.iterative_scan', 'relaxed_order', true), set_config('hnsw.ef_search', '100', true)",
    );
    return findCandidates<Neighbour>(tx, nearestSql(model, view, `${indexed(model)} <=> $1::halfvec`), params);
  });
}

function nearestSql(model: StoredModel, { filter }: View, distance: string): string {
  // A vector of zeros has no direction, and its distance is NaN, which Postgres sorts above every number.
  return `${selectCandidates(
    `select passage, ${distance} as distance from fourfold.embeddings
     where model = ${model.id} and shelf = any($2::integer[]) and ${passesFilter("passage", 4, filter)}
     order by distance limit $3`,
    ", distance",
  )} where distance < 'NaN'`;
}

function indexed({ dimensions }: StoredModel): string {
  return `(embedding::halfvec(${dimensions}))`;
}

/** Returns the dimensions that the model gave, or undefined when nothing was left to embed. */
async function embedBatch(
  db: Database,
  embedder: Embedder,
  expected: number | undefined,
  signal: AbortSignal | undefined,
): Promise<number | undefined> {
  const pending = await db.query<{ id: number; text: string; after: number }>(
    `select p.id, concat_ws(E'\\n', nullif(left(v.title, 300), ''), left(p.location, 300), p.text) as text, after
     from coalesce((
       select embedded_through from fourfold.embedding_models
       where name = $1 and dimensions = coalesce($2::integer, dimensions) order by id desc limit 1
     ), 0) as after,
     lateral (select * from fourfold.passages where id > after order by id limit ${BATCH}) p
     join fourfold.document_versions v using (document_id, version) order by p.id`,
    [embedder.id, expected ?? null],
  );
  if (pending.length === 0) return undefined;
  const texts = pending.map(({ text }) => text);
  const { embedded, dimensions } = await embed(embedder, texts, { kind: "document", signal });
  if (dimensions !== (expected ?? dimensions)) throw mismatch(embedder);
  const model = await register(db, embedder.id, dimensions);
  await db.transaction(async (tx) => {
    await lockIndex(tx);
    // The mark moves only from where this batch began: not if the model's name has come to mean another size.
    await tx.query(
      `with made as (
         select id, shelf, vector, characters
         from unnest($2::bigint[], $3::text[], $6::integer[]) as given(id, vector, characters)
         join fourfold.passages using (id)
       ),
       stored as (
         insert into fourfold.embeddings (passage, model, shelf, embedding)
         select id, $1, shelf, vector::halfvec from made where vector is not null on conflict do nothing
       ),
       refused as (
         insert into fourfold.embedding_refusals select id, $7, characters from made where characters is not null
         on conflict (passage, model) do update set characters = excluded.characters
       ),
       taken as (
         delete from fourfold.embedding_refusals
         where model = $7 and passage = any(array(select id from made where characters is null))
       )
       update fourfold.embedding_models set embedded_through = greatest(embedded_through, $5)
       where id = $1 and embedded_through >= $4`,
      [
        model.id,
        pending.map(({ id }) => id),
        embedded.map(({ vector }) => vector ?? null),
        pending[0]?.after,
        pending.at(-1)?.id,
        embedded.map(({ characters }) => characters ?? null),
        embedder.id,
      ],
    );
  });
  return dimensions;
}

/** A model is its name and its size. One that is new gets a row and an index. A server without pgvector kept no index. */
async function register(db: Database, name: string, dimensions: number): Promise<StoredModel & { isBehind: boolean }> {
  const [known] = await db.query<StoredModel & { isBehind: boolean }>(
    `select id, dimensions, embedded_through < (select max(id) from fourfold.passages) as "isBehind"
     from fourfold.embedding_models where name = $1 and dimensions = $2
       and (dimensions > ${MAX_INDEXED_DIMENSIONS} or to_regclass('fourfold.embeddings_of_model_' || id) is not null)`,
    [name, dimensions],
  );
  if (known) return known;
  await db.transaction(async (tx) => {
    await lockIndex(tx);
    const [made] = await tx.query<StoredModel>(
      `insert into fourfold.embedding_models (name, dimensions) values ($1, $2)
       on conflict (name, dimensions) do update set name = excluded.name returning id, dimensions`,
      [name, dimensions],
    );
    if (!made || dimensions > MAX_INDEXED_DIMENSIONS) return;
    await tx.exec(
      `create index if not exists embeddings_of_model_${made.id} on fourfold.embeddings
       using hnsw (${indexed(made)} halfvec_cosine_ops) where model = ${made.id}`,
    );
  });
  return register(db, name, dimensions);
}

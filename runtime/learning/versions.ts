import { FourfoldError } from "../../core/errors.js";
import type { RetrievalWeights } from "../../evidence/corpus/weights.js";
import type { Label } from "../../router/lessons.js";
import type { Queryable } from "../../store/database.js";
import type { Trial } from "./trial.js";

/** What can be adopted, by the column that holds it. */
interface Learned {
  weights: RetrievalWeights;
  /** Their text stays in the log, where it can be erased. */
  examples: (Label & { runId: string })[];
}
export type Kind = keyof Learned;

export type Version<K extends Kind> = Pick<Learned, K> & {
  version: number;
  trial: Trial;
  adoptedAt: Date;
  revertedAt: Date | null;
};

const TABLES: Record<Kind, string> = { weights: "fourfold.retrieval_weights", examples: "fourfold.reading_examples" };
const CACHE_MS = 3000;

export const NOTHING_ADOPTED: Record<Kind, string> = {
  weights: "The default weights are in use",
  examples: "No corrections are in use",
};

/** The newest version that has not been reverted. */
export async function inUse<K extends Kind>(db: Queryable, kind: K): Promise<Learned[K] | undefined> {
  const [row] = await db.query<Pick<Learned, K>>(
    `select ${kind} from ${TABLES[kind]} where reverted_at is null order by version desc limit 1`,
  );
  return row?.[kind];
}

/** Newest first. */
export function versionsOf<K extends Kind>(db: Queryable, kind: K): Promise<Version<K>[]> {
  return db.query(
    `select version, ${kind}, trial, adopted_at as "adoptedAt", reverted_at as "revertedAt"
     from ${TABLES[kind]} order by version desc`,
  );
}

export async function adopt<K extends Kind>(
  db: Queryable,
  kind: K,
  learned: Learned[K],
  trial: Trial,
): Promise<number | undefined> {
  const [row] = await db.query<{ version: number }>(
    `insert into ${TABLES[kind]} (${kind}, trial) values ($1::jsonb, $2::jsonb) returning version`,
    [JSON.stringify(learned), JSON.stringify(trial)],
  );
  return row?.version;
}

/** Goes back to what applied before the version in use, and gives the number of the one that it retired. */
export async function revert(db: Queryable, kind: Kind): Promise<number> {
  const [row] = await db.query<{ version: number }>(
    `update ${TABLES[kind]} set reverted_at = now()
     where version = (select max(version) from ${TABLES[kind]} where reverted_at is null) returning version`,
  );
  if (!row) throw new FourfoldError("not_found", `${NOTHING_ADOPTED[kind]}, so there is nothing to revert.`);
  return row.version;
}

/** Reads at most once in a few seconds, however many ask, so a change that any process makes is seen that soon. */
export function polled<T>(read: () => Promise<T>): () => Promise<T> {
  let cached: { value: Promise<T>; readAt: number } | undefined;
  return () => {
    if (!cached || performance.now() - cached.readAt > CACHE_MS) {
      cached = { value: read(), readAt: performance.now() };
      cached.value.catch(() => {
        cached = undefined;
      });
    }
    return cached.value;
  };
}

import { FourfoldError } from "../../core/errors.js";
import type { RetrievalWeights } from "../../evidence/corpus/weights.js";
import type { Queryable } from "../../store/database.js";

/** How new weights did against those in use, on questions that they were not fitted on. */
export interface Trial {
  fittedOn: number;
  heldOut: number;
  /** Mean reciprocal rank of the first right document. */
  before: number;
  after: number;
  wins: number;
  losses: number;
}

export interface WeightVersion {
  version: number;
  weights: RetrievalWeights;
  trial: Trial;
  adoptedAt: Date;
  revertedAt: Date | null;
}

/** Empty while the defaults apply. */
export async function weightsInUse(db: Queryable): Promise<Partial<RetrievalWeights>> {
  const [row] = await db.query<Pick<WeightVersion, "weights">>(
    "select weights from fourfold.retrieval_weights where reverted_at is null order by version desc limit 1",
  );
  return row?.weights ?? {};
}

/** Newest first. */
export function weightVersions(db: Queryable): Promise<WeightVersion[]> {
  return db.query(
    `select version, weights, trial, adopted_at as "adoptedAt", reverted_at as "revertedAt"
     from fourfold.retrieval_weights order by version desc`,
  );
}

export async function adoptWeights(
  db: Queryable,
  weights: RetrievalWeights,
  trial: Trial,
): Promise<number | undefined> {
  const [row] = await db.query<{ version: number }>(
    "insert into fourfold.retrieval_weights (weights, trial) values ($1::jsonb, $2::jsonb) returning version",
    [JSON.stringify(weights), JSON.stringify(trial)],
  );
  return row?.version;
}

/** Goes back to what applied before the version in use, and gives the number of the one that it retired. */
export async function revertWeights(db: Queryable): Promise<number> {
  const [row] = await db.query<{ version: number }>(
    `update fourfold.retrieval_weights set reverted_at = now()
     where version = (select max(version) from fourfold.retrieval_weights where reverted_at is null) returning version`,
  );
  if (!row) throw new FourfoldError("not_found", "The default weights are in use, so there is nothing to revert.");
  return row.version;
}

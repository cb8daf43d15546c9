import { FourfoldError } from "../../core/errors.js";
import type { Principal } from "../../core/principal.js";
import { createCorpus } from "../../evidence/corpus/corpus.js";
import { type RetrievalWeights, retrievalWeightsSchema } from "../../evidence/corpus/weights.js";
import { terms } from "../../language/terms.js";
import type { Embedder } from "../../models/model.js";
import type { Database, Queryable } from "../../store/database.js";
import { totalOf } from "../../uncertainty/arithmetic.js";
import { ratedRuns, relevantDocuments } from "./rated-runs.js";
import { isClearWin, LEAST_HELD_OUT, MOST_CASES, placeOf, type Trial, type TrialOptions, trialOf } from "./trial.js";
import { adopt, inUse } from "./versions.js";

export interface Retuning {
  /** Absent when the weights were not adopted. */
  version?: number;
  weights: RetrievalWeights;
  trial: Trial;
}

interface Question {
  text: string;
  principal: Principal;
  documents: string[];
  isHeldOut: boolean;
}

const CANDIDATES: Record<keyof RetrievalWeights, number[]> = {
  vector: [0.1, 0.3, 0.5, 0.7, 0.9],
  heading: [0, 1, 3, 8],
  b: [0.1, 0.4, 0.75, 1],
  k1: [0.4, 1.2, 2.5],
  title: [0, 0.4, 1],
  proximity: [0, 0.15, 0.5],
  link: [0, 0.65, 0.9],
  variant: [0, 0.4, 0.8],
  compound: [0, 0.35, 0.8],
};

/** Fits the weights on half of the rated questions, and adopts them only if they win a sign test on the other half. */
export async function retuneRetrieval(
  { db, embedder }: { db: Database; embedder?: Embedder },
  { signal, progress }: TrialOptions = {},
): Promise<Retuning> {
  const questions = await ratedQuestions(db);
  const fitting = questions.filter(({ isHeldOut }) => !isHeldOut);
  const heldOut = questions.filter(({ isHeldOut }) => isHeldOut);
  if (Math.min(fitting.length, heldOut.length) < LEAST_HELD_OUT) {
    throw new FourfoldError(
      "invalid_input",
      `Too few rated questions to retune: ${fitting.length} to fit on and ${heldOut.length} to hold out, and it takes ` +
        `${LEAST_HELD_OUT} of each. Call answers right, or name their sources: fourfold feedback RUN wrong --document ID`,
    );
  }
  const corpus = createCorpus(db, { embedder: embedder && remembering(embedder) });
  const ranks = async (some: Question[], weights: RetrievalWeights): Promise<number[]> => {
    const reciprocals: number[] = [];
    for (const { text, principal, documents } of some) {
      const hits = await corpus.search(text, { principal, weights, signal });
      const place = hits.findIndex(({ documentId }) => documents.includes(documentId));
      reciprocals.push(place < 0 ? 0 : 1 / (place + 1));
    }
    return reciprocals;
  };

  const current = retrievalWeightsSchema.parse((await inUse(db, "weights")) ?? {});
  const changes = Object.entries(CANDIDATES)
    .filter(([name]) => embedder || name !== "vector")
    .flatMap(([name, values]) => values.map((value) => ({ [name]: value })));
  let best = { weights: current, score: totalOf(await ranks(fitting, current)) };
  for (const [index, change] of changes.entries()) {
    const weights = { ...best.weights, ...change };
    const score = totalOf(await ranks(fitting, weights));
    if (score > best.score + 1e-9) best = { weights, score };
    progress?.("weights tried", index + 1, changes.length);
  }

  const { weights } = best;
  const trial = trialOf(fitting.length, await ranks(heldOut, current), await ranks(heldOut, weights));
  return { version: isClearWin(trial) ? await adopt(db, "weights", weights, trial) : undefined, weights, trial };
}

async function ratedQuestions(db: Queryable): Promise<Question[]> {
  const questions = new Map<string, Question>();
  for await (const rated of ratedRuns(db)) {
    const { request: text, principal } = rated.task;
    const documents = relevantDocuments(rated);
    const { key, isHeldOut } = placeOf(terms(text));
    if (documents.length === 0 || questions.has(key)) continue;
    questions.set(key, { text, principal, documents, isHeldOut });
    if (questions.size === MOST_CASES) break;
  }
  return [...questions.values()];
}

/** Each question is searched some thirty times, and should be paid for once. */
function remembering(embedder: Embedder): Embedder {
  const known = new Map<string, number[][]>();
  return {
    id: embedder.id,
    async embed(texts, options) {
      const [only, ...more] = texts;
      if (only === undefined || more.length > 0) return embedder.embed(texts, options);
      const vectors = known.get(only) ?? (await embedder.embed(texts, options));
      known.set(only, vectors);
      return vectors;
    },
  };
}

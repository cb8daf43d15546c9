import { z } from "zod";
import { FourfoldError, messageOf } from "../../core/errors.js";
import { abortable } from "../../models/abortable.js";
import type { SearchHit } from "../document.js";

/** Gives back the hits that are worth keeping, best first. It may give them a `score` of its own. */
type RerankFunction = (
  query: string,
  hits: SearchHit[],
  options: { signal?: AbortSignal },
) => SearchHit[] | Promise<SearchHit[]>;

interface LangChainDocument {
  id?: string;
  pageContent: string;
  metadata: Record<string, unknown>;
}

interface Compressor {
  compressDocuments(documents: LangChainDocument[], query: string): Promise<LangChainDocument[]>;
}

/** A function, or a LangChain document compressor. */
export type Reranker = RerankFunction | Compressor;

/** What a reranker gave back: the hit that it stands for, if any, and what the reranker thought of it. */
interface Choice {
  hit?: SearchHit;
  score?: unknown;
}

/** The fewest hits that a reranker chooses from. */
export const RERANKED = 30;

export const rerankerSchema = z.custom<Reranker>(
  (value) => typeof value === "function" || typeof Object(value).compressDocuments === "function",
  "must be a function (query, hits) => hits, or a LangChain document compressor",
);

/**
 * A reranker chooses and orders, and that is all: whatever it does to a text, the stored passage is what is cited.
 * It is given only what the principal may read, and its calls do not count against a run's budget.
 */
export async function rerank(
  reranker: Reranker,
  query: string,
  hits: SearchHit[],
  signal: AbortSignal = new AbortController().signal,
): Promise<SearchHit[]> {
  if (hits.length === 0) return hits;
  const choices = await abortable(signal, () =>
    typeof reranker === "function" ? byFunction(reranker, query, hits, signal) : byCompressor(reranker, query, hits),
  ).catch((error: unknown) => {
    signal.throwIfAborted();
    throw failure(`failed (${messageOf(error)}). Mend it, or search without it.`, error);
  });
  const chosen = new Map<SearchHit, unknown>();
  for (const { hit, score } of choices) if (hit && !chosen.has(hit)) chosen.set(hit, score);
  if (choices.length > 0 && chosen.size === 0) {
    throw failure("gave back none of the passages that it was given. Keep each one's documentId and start.");
  }
  // Scores must fall with the order. Where the reranker's do not, each hit takes the score that its place had.
  const own = [...chosen.values()].map(Number);
  const areSound = own.every((score, place) => Number.isFinite(score) && score <= (own[place - 1] ?? score));
  const scores = areSound ? own : hits.map(({ score }) => score);
  return [...chosen.keys()].map((hit, place) => ({ ...hit, score: scores[place] ?? 0 }));
}

async function byFunction(
  choose: RerankFunction,
  query: string,
  hits: SearchHit[],
  signal: AbortSignal,
): Promise<Choice[]> {
  const chosen = await choose(query, structuredClone(hits), { signal });
  if (!Array.isArray(chosen)) throw new Error("it must return a list of hits");
  return chosen.map((each) => ({ hit: placed(hits, each), score: each?.score }));
}

async function byCompressor(compressor: Compressor, query: string, hits: SearchHit[]): Promise<Choice[]> {
  const { Document } = await import("@langchain/core/documents");
  const documents = structuredClone(hits).map(({ text, ...metadata }) => new Document({ pageContent: text, metadata }));
  return (await compressor.compressDocuments(documents, query)).map(({ pageContent, metadata }) => ({
    // Some compressors make new documents, with none of the metadata.
    hit:
      placed(hits, metadata) ??
      hits.find(({ text }) => text === pageContent) ??
      hits.find(({ text }) => pageContent.trim() && text.includes(pageContent.trim())),
    score: metadata?.relevanceScore ?? metadata?.relevance_score,
  }));
}

function placed(
  hits: SearchHit[],
  place: { documentId?: unknown; start?: unknown } | undefined,
): SearchHit | undefined {
  return hits.find(({ documentId, start }) => documentId === place?.documentId && start === place.start);
}

function failure(predicate: string, cause?: unknown): FourfoldError {
  return new FourfoldError("source_failed", `The config's rerank ${predicate}`, { cause });
}

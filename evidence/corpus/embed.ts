import { toSql } from "pgvector";
import { type ErrorCode, FourfoldError } from "../../core/errors.js";
import type { Embedder, EmbedOptions } from "../../models/model.js";
import { failureOf } from "../../models/providers/failure.js";
import { createPacer } from "../pacer.js";

export interface Embedded {
  /** As an SQL literal. Absent where the model refused even the text's beginning. */
  vector?: string;
  /** Set where the model took fewer characters than the text has. */
  characters?: number;
}

interface Taken {
  vector?: number[];
  characters?: number;
}

/** Dimensions that pgvector can store. More is `embeddings_mismatch`. @limit Documents */
const MAX_DIMENSIONS = 16_000;
/** A refused text is tried again at this share of its length, down to so many characters. */
const SHORTENING = { share: 2 / 3, least: 64 };
/** A model that refuses this is out of order, and no text is to blame. */
const PROBE = "Are you there?";
/** Some servers answer a text that is too long with a 500. */
const REFUSALS: ErrorCode[] = ["model_context_overflow", "model_rejected", "model_refusal", "model_unavailable"];
/** These say nothing of a text, though a short one may get through. */
const BUSY_STATUSES = [408, 429, 502, 503, 504];

/** Embeds what it can of each text, so that one which the model refuses does not stop the rest. An outage throws. */
export async function embed(
  embedder: Embedder,
  texts: string[],
  options: EmbedOptions,
): Promise<{ embedded: Embedded[]; dimensions: number }> {
  let dimensions: number | undefined;
  let refusal: unknown;

  async function call(some: string[]): Promise<number[][]> {
    const made = await embedder.embed(some, options);
    dimensions ??= made[0]?.length;
    const isSound = (vector: number[]): boolean => vector.length === dimensions && vector.every(Number.isFinite);
    if (made.length === some.length && dimensions && dimensions <= MAX_DIMENSIONS && made.every(isSound)) return made;
    throw mismatch(embedder);
  }

  async function probe(): Promise<void> {
    await call([PROBE]).catch(() => Promise.reject(options.signal?.reason ?? refusal));
  }

  async function attempt(some: string[]): Promise<number[][] | undefined> {
    try {
      return await call(some);
    } catch (error) {
      options.signal?.throwIfAborted();
      if (!mayBeRefusal(error)) throw error;
      const isFirst = refusal === undefined;
      refusal = error;
      if (isFirst) await probe();
      return undefined;
    }
  }

  async function shortened(text: string): Promise<Taken> {
    // The whole is tried once more, so that a passing fault costs it nothing.
    for (let length = text.length; length === text.length || length >= SHORTENING.least; ) {
      const [vector] = (await attempt([text.slice(0, length).toWellFormed()])) ?? [];
      if (vector) return { vector, characters: length < text.length ? length : undefined };
      length = Math.ceil(length * SHORTENING.share) - 1;
    }
    await probe();
    if (options.kind === "query") throw refusal;
    return { characters: 0 };
  }

  async function inHalves(some: string[]): Promise<Taken[]> {
    const vectors = await attempt(some);
    if (vectors) return vectors.map((vector) => ({ vector }));
    if (some.length === 1) return Promise.all(some.map(shortened));
    const half = Math.ceil(some.length / 2);
    return [...(await inHalves(some.slice(0, half))), ...(await inHalves(some.slice(half)))];
  }

  const pace = createPacer();
  const embedded: Embedded[] = [];
  for (const { vector, characters } of await inHalves(texts)) {
    embedded.push({ vector: vector && literalOf(vector), characters });
    await pace();
  }
  return { embedded, dimensions: dimensions ?? 0 };
}

export function mismatch({ id }: Embedder): FourfoldError {
  return new FourfoldError(
    "embeddings_mismatch",
    `${id} must give one vector for each text, all of one size, of 1 to ${MAX_DIMENSIONS} finite numbers. Check the embedding model.`,
  );
}

/** A user's own embedder may throw anything. */
function mayBeRefusal(error: unknown): boolean {
  if (error instanceof FourfoldError) return REFUSALS.includes(error.code);
  return !BUSY_STATUSES.includes(failureOf(error).status ?? 0);
}

/** Of unit length, which half precision can hold whatever the model's scale. */
function literalOf(vector: number[]): string {
  const length = Math.hypot(...vector) || 1;
  return toSql(Array.from(vector, (value) => Math.round((value / length) * 1e6) / 1e6));
}

import type OpenAI from "openai";
import { z } from "zod";
import { FourfoldError } from "../../core/errors.js";
import { cleanText, sha256 } from "../../core/json.js";
import { estimateTokens } from "../estimate-tokens.js";
import type { Embedder, EmbedOptions } from "../model.js";
import type { Endpoint } from "./endpoint.js";
import { withRetries } from "./retry.js";

/** Far below OpenAI's limits, since compatible servers have lower ones. */
const BATCH_TEXTS = 32;
const BATCH_TOKENS = 50_000;
const BATCHES_AT_ONCE = 4;

const replySchema = z.object({
  data: z.array(z.object({ index: z.int().optional(), embedding: z.array(z.number()).min(1) })),
});

/** What some models were trained to find before each text, such as "query: " and "passage: ". */
interface Prefixes {
  queryPrefix?: string;
  documentPrefix?: string;
}

export function openaiEmbedder(endpoint: Endpoint, { queryPrefix = "", documentPrefix = "" }: Prefixes = {}): Embedder {
  let loading: Promise<OpenAI> | undefined;

  async function embedBatch(input: string[], signal: AbortSignal | undefined): Promise<number[][]> {
    loading ??= import("./openai-client.js").then(({ openaiClient }) => openaiClient(endpoint));
    const client = await loading;
    // The SDK's default is base64, which it then decodes even where a server has answered in numbers.
    const body = { model: endpoint.name, input, encoding_format: "float" } as const;
    const reply = await withRetries(endpoint, signal, ({ signal }) => client.embeddings.create(body, { signal }));
    const rows = (replySchema.safeParse(reply).data?.data ?? []).toSorted((a, b) => (a.index ?? 0) - (b.index ?? 0));
    if (rows.length !== input.length) throw unusable(endpoint, "one vector for each text");
    return rows.map(({ embedding }) => embedding);
  }

  return {
    // Vectors are stored under the id, and those made with another prefix must not be compared with these.
    id: documentPrefix ? `${endpoint.id}+${sha256(documentPrefix).slice(0, 8)}` : endpoint.id,
    async embed(texts: string[], { kind, signal }: EmbedOptions = {}): Promise<number[][]> {
      const prefix = kind === "document" ? documentPrefix : queryPrefix;
      // OpenAI refuses an empty string.
      const batches = batchesOf(texts.map((text) => cleanText(prefix + text) || " "));
      const vectors: number[][] = [];
      for (let at = 0; at < batches.length; at += BATCHES_AT_ONCE) {
        const wave = batches.slice(at, at + BATCHES_AT_ONCE).map((batch) => embedBatch(batch, signal));
        vectors.push(...(await Promise.all(wave)).flat());
      }
      if (vectors.some(({ length }) => length !== vectors[0]?.length)) throw unusable(endpoint, "vectors of one size");
      return vectors;
    },
  };
}

function batchesOf(texts: string[]): string[][] {
  const batches: string[][] = [];
  let tokens = 0;
  for (const text of texts) {
    const batch = batches.at(-1);
    tokens += estimateTokens(text);
    if (batch && batch.length < BATCH_TEXTS && tokens <= BATCH_TOKENS) {
      batch.push(text);
    } else {
      batches.push([text]);
      tokens = estimateTokens(text);
    }
  }
  return batches;
}

function unusable({ id }: Endpoint, expected: string): FourfoldError {
  return new FourfoldError(
    "model_invalid_output",
    `${id} did not give ${expected}. Check that it is an embedding model.`,
  );
}

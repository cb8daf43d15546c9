import { FourfoldError } from "../../core/errors.js";
import type { Source, SourceOptions } from "./source.js";

export interface RetrieverSourceOptions extends SourceOptions {
  /** A LangChain retriever, or anything of its shape. */
  retriever: {
    invoke(
      query: string,
      config: { signal: AbortSignal },
    ): Promise<{ pageContent: string; metadata?: Record<string, unknown> }[]>;
  };
  /** How far its documents are trusted, as for an ingested document. */
  sourceType?: string;
}

/** A retriever that is searched beside the ingested documents. Reads `title`, `source`, `url` and `date` metadata. */
export function retrieverSource({ retriever, sourceType, ...source }: RetrieverSourceOptions): Source<string> {
  if (typeof retriever?.invoke !== "function") {
    throw new FourfoldError("invalid_definition", `The source ${source.name} needs a \`retriever\` with \`invoke\`.`);
  }
  return {
    ...source,
    async read(query, { signal }) {
      const documents = await retriever.invoke(query, { signal });
      return documents.map(({ pageContent, metadata }) => ({
        text: pageContent,
        title: ifText(metadata?.title) ?? ifText(metadata?.source),
        url: ifText(metadata?.url),
        date: ifText(metadata?.date),
        sourceType,
      }));
    },
  };
}

function ifText(value: unknown): string | undefined {
  return typeof value === "string" ? value : undefined;
}

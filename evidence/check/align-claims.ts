import { languageOf } from "../../language/language-of.js";
import type { Span } from "../../language/sentences.js";
import { createPacer } from "../pacer.js";
import type { Comparison } from "./comparison.js";
import { indexSources, type SourceSentence } from "./source-index.js";
import { splitClaims } from "./split-claims.js";
import { readStatement } from "./statement.js";

export interface AlignedClaim extends Span {
  sentences: SourceSentence[];
  comparison: Comparison;
}

/** Each claim of a text beside the source sentences that come nearest to it. The event loop turns between them. */
export async function* alignClaims(text: string, sources: string[]): AsyncGenerator<AlignedClaim> {
  const language = languageOf(sources.join("\n"));
  const { align, known } = await indexSources(sources, language);
  const pace = createPacer();
  for (const { start, end, assertion } of splitClaims(text)) {
    const claim = readStatement(assertion, language);
    const sentences = align(claim);
    const quoted = sentences.flatMap(({ statement }) => statement.tokens);
    yield { start, end, sentences, comparison: { claim, quoted, known } };
    await pace();
  }
}

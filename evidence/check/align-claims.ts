import type { Span } from "../text/sentences.js";
import type { Comparison } from "./comparison.js";
import { languageOf } from "./language-of.js";
import { indexSources, type SourceSentence } from "./source-index.js";
import { splitClaims } from "./split-claims.js";
import { readStatement } from "./statement.js";

export interface AlignedClaim extends Span {
  sentences: SourceSentence[];
  comparison: Comparison;
}

/** Each claim of a text beside the source sentences that come nearest to it. */
export function alignClaims(text: string, sources: string[]): AlignedClaim[] {
  const language = languageOf(sources.join("\n"));
  const { align, known } = indexSources(sources, language);
  return splitClaims(text).map(({ start, end, assertion }) => {
    const claim = readStatement(assertion, language);
    const sentences = align(claim);
    const quoted = sentences.flatMap(({ statement }) => statement.tokens);
    return { start, end, sentences, comparison: { claim, quoted, known } };
  });
}

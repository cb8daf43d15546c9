import { z } from "zod";
import type { Run } from "../../core/run.js";
import type { Corpus } from "../../evidence/corpus/corpus.js";
import type { Tool } from "../../workflows/tool.js";
import { passageOf } from "../passages.js";

export const SEARCH_TOOL = "search_documents";
const PASSAGES = 5;
const input = z.object({
  query: z.string().trim().min(1).max(1000).describe("A few words that a document would use."),
});

/** The passages enter the ledger under their documents, so that access and erasure reach this run too. */
export function searchTool(corpus: Corpus, run: Run): Tool<z.infer<typeof input>> {
  return {
    name: SEARCH_TOOL,
    description: "Search the operator's documents. Look up the policy before an action that one may govern.",
    effect: "read",
    input,
    async run({ query }, { principal, signal }) {
      const hits = await corpus.search(query, { limit: PASSAGES, principal, signal });
      const passages = hits.map((hit) => run.addEvidence(passageOf(hit)));
      return (
        passages
          .map(({ title, location, text }) => `[${[title, location].filter(Boolean).join(", ")}]\n${text}`)
          .join("\n\n") || "Nothing was found."
      );
    },
  };
}

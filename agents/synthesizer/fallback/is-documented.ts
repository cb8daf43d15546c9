import type { Principal } from "../../../core/principal.js";
import type { Corpus } from "../../../evidence/corpus/corpus.js";
import { passageOf } from "../../passages.js";
import { PASSAGES_PER_SEARCH } from "../forage.js";
import { choose } from "./choose.js";
import { countTerms, readQuestion, weighed } from "./question.js";

/** Nearly all of the question must be met: a document that only touches its subject is no reason to stop thinking. */
const DIRECT = 0.55;

/** Whether a document that the principal may read answers a question directly. */
export async function isDocumented(corpus: Corpus, text: string, principal: Principal): Promise<boolean> {
  const hits = await corpus.search(text, { limit: PASSAGES_PER_SEARCH, principal });
  if (hits.length === 0) return false;
  const counts = await countTerms(corpus, { text }, principal);
  const passages = hits.map((hit) => ({ ...passageOf(hit), ...hit, id: "", retrievedAt: "" }));
  return choose(weighed(readQuestion({ text }, counts.language), counts), passages).some(
    ({ support }) => support >= DIRECT,
  );
}

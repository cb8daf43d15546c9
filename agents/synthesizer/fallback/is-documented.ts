import type { Principal } from "../../../core/principal.js";
import type { Corpus } from "../../../evidence/corpus/corpus.js";
import { LEVELS } from "../../../uncertainty/composite.js";
import { passageOf } from "../../passages.js";
import { PASSAGES_PER_SEARCH } from "../forage.js";
import { choose } from "./choose.js";
import { countTerms, readQuestion, weighed } from "./question.js";

/** A document that only touches the subject of a question is no reason to stop thinking. */
const DIRECT = LEVELS.MEDIUM / 100;

/** Whether a document that the principal may read answers a question directly. */
export async function isDocumented(corpus: Corpus, text: string, principal: Principal): Promise<boolean> {
  const hits = await corpus.search(text, { limit: PASSAGES_PER_SEARCH, principal });
  if (hits.length === 0) return false;
  const counts = await countTerms(corpus, { text }, principal);
  const passages = hits.map((hit) => ({ ...passageOf(hit), ...hit, id: "", retrievedAt: "" }));
  const chosen = choose(weighed(readQuestion({ text }, counts.language), counts), passages);
  return chosen !== undefined && chosen.support >= DIRECT;
}

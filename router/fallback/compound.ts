import { type Clause, isCommand, isKeywords } from "../../language/requests/clauses.js";
import { VALUE } from "../../language/requests/tokens.js";
import { isContentWord } from "../../language/requests/word-classes.js";
import { wordSet } from "../../language/words.js";

/** Parts of a compound request, with no model. One with more is routed whole. @limit Requests */
const MAX_PARTS = 5;
const REFERS_BACK = wordSet("it its them they their those these he him his she her same otherwise result results");

/**
 * The pieces of a request that could each be asked alone, or none when it is one task. Whether they should be is
 * for the router to say, which knows where each would go.
 */
export function separableParts(request: string, clauses: Clause[]): string[] {
  if (clauses.length < 2 || clauses.length > MAX_PARTS) return [];
  // A premise, a condition or a "don't" may bear on any of the other clauses.
  const bound = clauses.some((clause) =>
    isCommand(clause) ? clause.hedged || isKeywords(clause) : !isOwnQuestion(clause),
  );
  if (bound || clauses.slice(1).some(dependsOnEarlier)) return [];
  return clauses.map(({ start, end }) => request.slice(start, end).trim() + (request[end] === "?" ? "?" : ""));
}

/** "Should I really?" and "What does the following do?" ask about the rest of the request. */
function isOwnQuestion({ kind, words }: Clause): boolean {
  return (
    kind === "question" && words.some(isContentWord) && !words.some((word) => /^(?:following|below|above)$/.test(word))
  );
}

function dependsOnEarlier({ words }: Clause): boolean {
  if (words.length < 2 || /^(?:this|that|so|there|one)$/.test(words.at(-1) ?? "")) return true;
  if (
    /^(?:is|was) (?:what|how|not|just)\b|\bif (?:so|not|yes)\b|\b(?:is|was|does|would|will) (?:this|that)\b/.test(
      words.join(" "),
    )
  )
    return true;
  const pronoun = words.findIndex((word) => REFERS_BACK.has(word));
  // In "refund order 7, it broke" the pronoun has something of its own clause to stand for.
  return pronoun >= 0 && !words.slice(0, pronoun).includes(VALUE);
}

import { relation } from "../../language/synonyms.js";
import type { Comparison, Disagreement } from "./comparison.js";
import { clausesOf, isSubstantive, type Token, textOf } from "./statement.js";

const CONDITION = /^(?:if|unless|whether|wenn|falls|si)$/i;

/** The clauses of a claim that affirm what the nearest clause of the quotes denies, or deny what it affirms. */
export function wrongNegation({ claim, quoted }: Comparison): Disagreement[] {
  // A question neither affirms nor denies.
  const quotes = [...new Set(quoted.map(({ statement }) => statement))].filter(({ text }) => !/[?？]$/.test(text));
  const stated = quotes.flatMap(clausesOf);
  return clausesOf(claim).flatMap((clause): Disagreement[] => {
    const negated = isNegated(clause);
    const closest = nearest(clause, stated);
    const counterpart = stated.find((other) => {
      if (isNegated(other) === negated || isCondition(clause) !== isCondition(other)) return false;
      const [negative, positive] = negated ? [clause, other] : [other, clause];
      const clashes =
        (other === closest && denies(negative, positive, quoted)) || onlyDenied(negative, positive, quoted);
      return clashes && !hasOpposite(negative, positive);
    });
    if (!counterpart) return [];
    const problem = negated
      ? `The claim says "${textOf(clause)}", but the source does not negate it: "${textOf(counterpart)}".`
      : `The claim leaves out a negation. The source says "${textOf(counterpart)}".`;
    return [{ kind: "contradicted", problem }];
  });
}

/** The clause with most words in common. Among equals, the one in the likest sentence, and then one that agrees. */
function nearest(clause: Token[], stated: Token[][]): Token[] | undefined {
  const keys = keysOf(clause);
  const sentence = keysOf(clause[0]?.statement.tokens ?? []);
  let best: { clause?: Token[]; score: number } = { score: 1 };
  for (const other of stated) {
    const theirs = keysOf(other);
    const inClause = [...keys].filter((key) => theirs.has(key)).length;
    const inSentence = [...sentence].filter((key) => other[0]?.statement.keys.has(key)).length;
    const score =
      inClause + (inSentence / (sentence.size + 1)) * 0.9 + (isNegated(other) === isNegated(clause) ? 0.001 : 0);
    if (score > best.score) best = { clause: other, score };
  }
  return best.clause;
}

/** Whether the negator bears on something that the other clause says, and not on a remark beside it. */
function denies(negative: Token[], positive: Token[], quoted: Token[]): boolean {
  const [ours, theirs] = [keysOf(negative), keysOf(positive)];
  const shared = [...ours].filter((key) => theirs.has(key)).length;
  const [head, ...rest] = deniedIn(negative);
  if (head && theirs.has(head.key)) return shared >= Math.min(ours.size, theirs.size) * 0.6;
  // The quotes deny that very word, in a clause of its own.
  if (head && !quoted.includes(head) && quoted.some(({ key, negated }) => negated && key === head.key)) return false;
  // "May not expense alcohol" against "may claim alcohol": the denied word may have been reworded.
  const isReworded = rest.length > 0 ? rest.slice(0, 2).some(({ key }) => theirs.has(key)) : ours.size - shared <= 1;
  return isReworded && shared >= Math.max(ours.size, theirs.size) * 0.6;
}

/** Whether a claim ends in just what the quotes deny, and nowhere affirm: "she had children", "with no children". */
function onlyDenied(negative: Token[], positive: Token[], quoted: Token[]): boolean {
  const last = positive.findLast(isSubstantive);
  const denied = deniedIn(negative);
  if (!last || quoted.includes(last) || !denied.slice(0, 2).some(({ key }) => key === last.key)) return false;
  // One shared word is chance, unless the claim is short or retells that sentence.
  const others = [...keysOf(last.statement.tokens)].filter((key) => !negative[0]?.statement.keys.has(key));
  return others.length <= 4 && denied.length <= 3 && quoted.every(({ key, negated }) => negated || key !== last.key);
}

/** The words that a clause's negator bears on, the nearest first. */
function deniedIn(negative: Token[]): Token[] {
  const after = negative.slice(negative.findIndex(({ role }) => role === "negator")).filter(isSubstantive);
  // With nothing after it, a negator bears on what came before: "Das gilt nicht", "Smoking is forbidden".
  return after.length > 0 ? after : negative.filter(isSubstantive).reverse();
}

/** "Not open" agrees with "closed". */
function hasOpposite(a: Token[], b: Token[]): boolean {
  const theirs = b.filter(({ key, role }) => role === "content" && !a.some((token) => token.key === key));
  return a.some(({ key }) => theirs.some((other) => relation(key, other.key) === "opposite"));
}

function isNegated(clause: Token[]): boolean {
  return clause[0]?.negated ?? false;
}

function isCondition(clause: Token[]): boolean {
  return CONDITION.test(clause[0]?.text ?? "");
}

function keysOf(tokens: Token[]): Set<string> {
  return new Set(tokens.filter(isSubstantive).map(({ key }) => key));
}

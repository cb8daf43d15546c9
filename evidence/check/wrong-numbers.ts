import { comparable, type Fact, factAgrees } from "../../language/figures/facts.js";
import { absent, type Comparison, type Disagreement, instead } from "./comparison.js";
import { bestPlaced, placement, sameFrame, sameSlot } from "./placement.js";
import { isSubstantive, type Statement, type Token } from "./statement.js";
import { takesPlace } from "./takes-place.js";

/** Surroundings this alike make rivals even of a date and a count. */
const SAME_PLACE = 3;
/** Keeps the work bounded where a text is all numbers. */
const MAX_COMPARED = 40;

/** The quantities and dates of a claim that its quotes lack, or give in another place. */
export function wrongNumbers(comparison: Comparison): Disagreement[] {
  const stated = comparison.quoted.filter(({ fact }) => fact);
  return comparison.claim.tokens.flatMap(
    (token) => (token.fact && checkFact(token, token.fact, stated, comparison)) ?? [],
  );
}

function checkFact(token: Token, fact: Fact, stated: Token[], comparison: Comparison): Disagreement | undefined {
  const { claim, known, heading = [] } = comparison;
  const claimed = givesBothEnds(token, stated) ? { ...fact, range: "low" as const } : fact;
  const agrees = (other: Token): boolean => bearsOut(other, claimed, known.has(token));
  const own = bestPlaced(token, nearest(token, stated.filter(agrees)));
  const rivals = nearest(
    token,
    stated.filter((other) => !agrees(other)),
  ).filter((other) => competes(token, other));
  const rival = bestPlaced(token, rivals);
  if (!isSubstantive(token) && !(rival && standsFor(token, rival.token))) return undefined;
  const isReplaced = rival && (fact.kind === "date" || standsFor(token, rival.token));
  if (!own && !isReplaced && heading.some((other) => agrees(other) && namesTheSubject(token, other))) return undefined;
  if (!own) return rival && rival.fit >= 0.5 ? instead(token.text, rival.token.text) : absent(token.text);
  if (sameFrame(token, own.token) && (!rival || rival.fit <= own.fit)) return undefined;

  const usurpers = rivals.filter((other) => takesPlace(token, { token: other, fit: placement(token, other) }, own));
  const usurper = bestPlaced(token, usurpers);
  if (usurper) return instead(token.text, usurper.token.text);
  if (own.fit > 0 || shareWords(claim, own.token.statement)) return undefined;
  return { kind: "absent", problem: `The source gives "${own.token.text}" for something other than the claim does.` };
}

function nearest({ at }: Token, tokens: Token[]): Token[] {
  if (tokens.length <= MAX_COMPARED) return tokens;
  return tokens.toSorted((a, b) => Math.abs(a.at - at) - Math.abs(b.at - at)).slice(0, MAX_COMPARED);
}

/** "On 4 May" bears out "on 4 May 2012" where the year is given nearby. */
function bearsOut({ fact }: Token, claimed: Fact, yearIsKnown: boolean): boolean {
  if (fact?.kind !== "date" || claimed.kind !== "date" || !yearIsKnown) return !!fact && factAgrees(claimed, fact);
  return factAgrees(claimed, { ...fact, year: fact.year ?? claimed.year });
}

/** A range may be retold in any words, so long as neither end is lost. */
function givesBothEnds({ key, statement }: Token, stated: Token[]): boolean {
  return stated.some(({ fact, key: low }, index) => {
    const ends = [low, stated[index + 1]?.key ?? ""];
    return (
      fact?.kind === "quantity" &&
      fact.range === "low" &&
      ends.includes(key) &&
      ends.every((end) => statement.keys.has(end))
    );
  });
}

/** A heading's number says what the text is about only if it is a date, or part of a name: "Model X200". */
function namesTheSubject(token: Token, inHeading: Token): boolean {
  const [ours, theirs] = [token, inHeading].map(({ statement, at }) => statement.tokens[at - 1]);
  return token.fact?.kind === "date" || (/\p{Lu}/u.test(ours?.text ?? "") && ours?.key === theirs?.key);
}

function competes(token: Token, other: Token): boolean {
  if (!token.fact || !other.fact) return false;
  if (other.key === token.key || standsFor(token, other)) return true;
  return isSubstantive(other) && (comparable(token.fact, other.fact) || placement(token, other) >= SAME_PLACE);
}

/** In the same place, or before the same word, as in "her second album" and "the first album". */
function standsFor(a: Token, b: Token): boolean {
  const [ours, theirs] = [a, b].map(({ statement, at }) => statement.tokens[at + 1]);
  return sameSlot(a, b) || (ours?.role === "content" && ours.key === theirs?.key && placement(a, b) >= 2);
}

function shareWords(claim: Statement, source: Statement): boolean {
  const [ours = [], theirs = []] = [claim, source].map(({ tokens }) => tokens.filter(({ role }) => role === "content"));
  if (claim.language !== source.language || ours.length === 0 || theirs.length < 2) return true;
  return ours.some(({ key }) => source.keys.has(key));
}

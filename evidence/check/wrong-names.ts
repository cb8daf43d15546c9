import { rarity } from "../../language/rarity.js";
import { absent, type Comparison, type Disagreement, instead } from "./comparison.js";
import { nameRuns } from "./names.js";
import { listedTogether, placement, sameFrame, sameSlot } from "./placement.js";
import { isSubstantive, type Token, textOf } from "./statement.js";
import { isDerived } from "./vocabulary.js";

/** Endings of common nouns, for languages other than English. */
const COMMON_ENDING = /(?:s|en|er|ung|heit|keit|ion|ón|ment|te)$/;
/** What follows a subject, and not an imperative. */
const FINITE_VERB = /^(?:is|was|has|had|will|can|s|won|paid|wrote|sold|bought|led|took|made|\p{Ll}{2,}(?:ed|s))$/u;

/** The names of a claim that its quotes lack, or give in another place. */
export function wrongNames(comparison: Comparison): Disagreement[] {
  const { claim, quoted, known } = comparison;
  const stated = quoted.filter(({ name }) => name);
  return nameRuns(claim).flatMap((name): Disagreement[] => {
    if (known.abbreviates(name)) return [];
    for (const token of name) {
      const rival = stated.find((other) => takesPlace(token, other, comparison));
      const theirs = rival && nameRuns(rival.statement).find((run) => run.includes(rival));
      if (theirs) return [instead(textOf(name), textOf(theirs))];
    }
    if (name.some(known.has) || !name.some((token) => token.name === "sure" || isUnknownSubject(token))) return [];
    // The source may mean the same by "she" or "the company", but nothing shows that it does.
    const isSubject = claim.tokens.find(isSubstantive) === name[0] && quoted.some(opensWithReference);
    return [{ ...absent(textOf(name)), ...(isSubject && { kind: "unnamed" }) }];
  });
}

function takesPlace(token: Token, other: Token, { claim, quoted, known }: Comparison): boolean {
  if (other.key === token.key || isDerived(token.key, other.key) || !isName(token) || !isName(other)) return false;
  if (isShortFor(token, other) || isShortFor(other, token)) return false;
  const inSlot = sameSlot(token, other) || sameFrame(token, other);
  if (!known.has(token)) return !claim.keys.has(other.key) && inSlot;
  if (!inSlot) return false;

  // The source has both names, so only their places can be wrong. In a list, order means nothing.
  const own = quoted.filter(({ key }) => key === token.key);
  if (own.length === 0) return sameFrame(token, other) && !claim.keys.has(other.key);
  const fitsWorse = (each: Token): boolean =>
    sameFrame(token, other)
      ? !sameFrame(token, each)
      : !sameSlot(token, each) && placement(token, each) < placement(token, other);
  return own.every((each) => !listedTogether(each, other) && fitsWorse(each));
}

function opensWithReference({ text, at, statement }: Token): boolean {
  const next = statement.tokens[at + 1];
  return (
    /^(?:he|she|it|they|his|her|its|their)$/i.test(text) || (at === 0 && /^(?:the|this)$/i.test(text) && !next?.name)
  );
}

function isUnknownSubject({ text, statement, at }: Token): boolean {
  return (
    statement.language === "english" &&
    rarity(text) === 3 &&
    !text.endsWith("s") &&
    FINITE_VERB.test(statement.tokens[at + 1]?.text ?? "")
  );
}

/** "Gov." for "Governor". */
function isShortFor({ text, end, statement, at }: Token, full: Token): boolean {
  return statement.text[end] === "." && at < statement.tokens.length - 1 && full.text.startsWith(text);
}

function isName({ name, text, statement, at }: Token): boolean {
  const next = statement.tokens[at + 1];
  if (name === "sure") return true;
  if (statement.language !== "english") return !COMMON_ENDING.test(text);
  // "Bob" and "Apple" are words too, but they are not among the commonest, and not plurals.
  if (rarity(text) === 0) return false;
  if (next?.name === "sure") return true;
  if (/^(?:an?|the|your)$/.test(next?.text ?? "")) return false;
  return rarity(text) === 3 || (!text.endsWith("s") && FINITE_VERB.test(next?.text ?? ""));
}

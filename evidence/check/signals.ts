import { factAgrees } from "../../language/figures/facts.js";
import { rarity } from "../../language/rarity.js";
import { relation } from "../../language/synonyms.js";
import type { Comparison, Disagreement } from "./comparison.js";
import { nameRuns } from "./names.js";
import { sameFrame } from "./placement.js";
import { clauseOf, isSubstantive, type Statement, type Token } from "./statement.js";
import { vocabularyOf } from "./vocabulary.js";

/** What speaks against a claim. Each is 0 for a sentence that is copied from its source. */
export interface Signals {
  /** How rare the words are that the source lacks, summed on a log scale: rewording takes common words. */
  novelRarity: number;
  /** The longest stretch of such words, on a log scale: an invented phrase counts more than scattered synonyms. */
  novelStretch: number;
  /** It ends on such a word, which is where a sentence puts its news. */
  novelEnding: number;
  novelFigure: number;
  /** The share of neighbouring words that are not near each other in any quote. */
  rearranged: number;
  /** It affirms a word that the quotes only deny, or the reverse. */
  flipped: number;
  contradicted: number;
}

/** How a claim's words stand to those of its source. */
export interface Wording {
  words: Token[];
  /** The words that the source has nowhere, in any form. */
  novel: Token[];
  quotes: Statement[];
}

const NEAR = 3;

export function wordingOf({ claim, quoted, known }: Comparison, found: Disagreement[]): Wording {
  const subject = found.some(({ kind }) => kind === "unnamed") ? nameRuns(claim)[0] : undefined;
  const substantive = claim.tokens.filter((token) => isSubstantive(token) && !subject?.includes(token));
  const words = substantive.length > 0 ? substantive : claim.tokens;
  // A word may come from anywhere in the source, but the same digits elsewhere are not the same figure.
  const isKnown = (token: Token): boolean => known.has(token) && (!token.fact || found.length === 0);
  const novel = words.filter((token) => !isKnown(token) && !quoted.some((other) => meansTheSame(token, other)));
  return { words, novel, quotes: [...new Set(quoted.map(({ statement }) => statement))] };
}

export function signalsOf({ words, novel, quotes }: Wording, found: Disagreement[]): Signals {
  const count = Math.max(words.length, 1);
  // One word decides more in a short claim, and a long one gives the rules more chances to misfire.
  const weight = 1 / Math.sqrt(count);
  const pattern = words.map((token) => (novel.includes(token) ? "x" : " ")).join("");
  const pairs = new Set(quotes.flatMap(nearPairs));
  return {
    novelRarity: Math.log1p(novel.reduce((sum, token) => sum + rarityOf(token), 0)),
    novelStretch: Math.log1p(Math.max(...pattern.split(" ").map(({ length }) => length))),
    novelEnding: pattern.endsWith("x") ? weight : 0,
    novelFigure: Number(novel.some(({ fact }) => fact)),
    rearranged: words.slice(1).filter(({ key }, index) => !pairs.has(pairOf(key, words[index]?.key))).length / count,
    flipped: words.some((token) => isFlipped(token, quotes)) ? weight : 0,
    contradicted: found.some(({ kind }) => kind === "contradicted") ? weight : 0,
  };
}

/**
 * Whether a claim follows one quote but for a word that it replaces or an ending that it adds. However small that
 * part, it is what the claim says of its own.
 */
export function isAlteredCopy({ words, novel, quotes }: Wording): boolean {
  const [first] = novel;
  if (!first) return false;
  const kept = words.slice(0, -novel.length);
  const addsEnding = kept.length >= 2 && !kept.includes(first);
  return quotes.some((quote) => {
    if (addsEnding && kept.every(vocabularyOf([quote]).has)) return true;
    return quote.tokens.some((other) => other.role === "content" && sameFrame(first, other));
  });
}

/** Only English words are graded. Any other counts as middling. */
function rarityOf({ text, statement }: Token): number {
  return statement.language === "english" ? rarity(text) : 1;
}

function meansTheSame(token: Token, other: Token): boolean {
  return token.fact && other.fact ? factAgrees(token.fact, other.fact) : relation(token.key, other.key) === "alike";
}

function nearPairs({ tokens }: Statement): string[] {
  const keys = tokens.filter(isSubstantive).map(({ key }) => key);
  return keys.flatMap((key, index) => keys.slice(index + 1, index + 1 + NEAR).map((other) => pairOf(key, other)));
}

function pairOf(a: string, b = ""): string {
  return a < b ? `${a} ${b}` : `${b} ${a}`;
}

function isFlipped(token: Token, quotes: Statement[]): boolean {
  const occurrences = quotes.flatMap(({ tokens }) => tokens.filter(({ key }) => key === token.key));
  const differs = (other: Token): boolean =>
    other.negated !== token.negated && followsNegator(other.negated ? other : token);
  return occurrences.length > 0 && occurrences.every(differs);
}

function followsNegator(token: Token): boolean {
  return clauseOf(token).some(({ role, at }) => role === "negator" && at < token.at);
}

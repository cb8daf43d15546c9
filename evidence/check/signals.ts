import type { Comparison, Disagreement } from "./disagreements.js";
import { factAgrees } from "./facts.js";
import { relation } from "./lexicon.js";
import { sameSlot } from "./placement.js";
import { isSubstantive, type Token } from "./statement.js";
import { vocabularyOf } from "./vocabulary.js";

/** What speaks against a claim. Each is 0 for a sentence that is copied from its source. */
export type Signals = Record<keyof typeof WEIGHTS, number>;

const WEIGHTS = { novelShare: -3, novelCount: -0.5, unquotedShare: -1, replaced: -0.7, contradicted: -3, absent: -2 };
const INTERCEPT = 3.5;

export function signalsOf(comparison: Comparison, found: Disagreement[]): { signals: Signals; novel: Token[] } {
  const { claim, quoted, known } = comparison;
  const inQuotes = vocabularyOf([...new Set(quoted.map(({ statement }) => statement))]);
  const words = claim.tokens.filter(isSubstantive);
  const unquoted = words.filter((token) => !inQuotes.has(token) && !quoted.some((other) => meansTheSame(token, other)));
  const novel = unquoted.filter((token) => !known.has(token));
  const dropped = quoted.filter((token) => token.role === "content" && !claim.keys.has(token.key));
  const signals = {
    novelShare: words.length > 0 ? novel.length / words.length : 0,
    novelCount: Math.log1p(novel.length),
    unquotedShare: words.length > 0 ? unquoted.length / words.length : 0,
    replaced: Number(unquoted.some((token) => dropped.some((other) => sameSlot(token, other)))),
    contradicted: Number(found.some(({ contradicted }) => contradicted)),
    absent: Number(found.some(({ contradicted }) => !contradicted)),
  };
  return { signals, novel };
}

export function supportOf(signals: Signals): number {
  const names = Object.keys(WEIGHTS) as (keyof Signals)[];
  return 1 / (1 + Math.exp(-names.reduce((sum, name) => sum + WEIGHTS[name] * signals[name], INTERCEPT)));
}

function meansTheSame(token: Token, other: Token): boolean {
  return token.fact && other.fact ? factAgrees(token.fact, other.fact) : relation(token.key, other.key) === "alike";
}

import { sigmoid } from "../../uncertainty/arithmetic.js";
import type { Comparison, Disagreement } from "./comparison.js";
import { opposites } from "./opposites.js";
import { isAlteredCopy, type Signals, signalsOf, type Wording, wordingOf } from "./signals.js";
import { wrongNames } from "./wrong-names.js";
import { wrongNegation } from "./wrong-negation.js";
import { wrongNumbers } from "./wrong-numbers.js";

export interface ClaimCheck {
  /** From 0 to 1, and at least 0.5 exactly when the claim is supported. A score, not a probability. */
  support: number;
  supported: boolean;
  /** No number, date, name or negation is at fault. If it is still unsupported, it may be a paraphrase. */
  factsAgree: boolean;
  /** Why it is not supported, one sentence each. */
  problems: string[];
}

export type Weights = Signals & { intercept: number };

// A logistic regression, fitted by evals/suites/support/fit.ts.
const WEIGHTS: Weights = {
  intercept: 2.42,
  novelRarity: -0.28,
  novelStretch: -0.7,
  novelEnding: -1.95,
  novelFigure: -1.32,
  rearranged: -1.27,
  flipped: -0.92,
  contradicted: -1.96,
};

const UNRELATED = "Nothing in the source bears on the claim.";

/** Checks one sentence of a claim. The rules have a veto; where they find nothing, its wording decides. */
export function checkStatement(comparison: Comparison, weights: Weights = WEIGHTS): ClaimCheck {
  const { found, wording, signals } = examine(comparison);
  const factsAgree = found.length === 0;
  if (comparison.quoted.length === 0) return { support: 0, supported: false, factsAgree, problems: [UNRELATED] };
  const names = Object.keys(signals) as (keyof Signals)[];
  const score = sigmoid(names.reduce((sum, name) => sum + weights[name] * signals[name], weights.intercept));
  const problems = [...new Set(found.map(({ problem }) => problem))];
  const isUnrelated = wording.novel.length === wording.words.length;
  if (problems.length === 0) {
    if (isUnrelated) problems.push(UNRELATED);
    else if (score < 0.5 || isAlteredCopy(wording)) problems.push(describeWording(wording));
  }
  const supported = problems.length === 0;
  // A veto keeps the score under one half, and keeps the order among vetoed claims.
  const support = supported ? score : Math.min(score, 0.45 + score / 25);
  return { support, supported, factsAgree, problems };
}

export function examine(comparison: Comparison): { found: Disagreement[]; wording: Wording; signals: Signals } {
  const isCopy = comparison.quoted.some(({ at, statement }) => at === 0 && statement.text === comparison.claim.text);
  const found = isCopy ? [] : [wrongNumbers, wrongNames, wrongNegation, opposites].flatMap((rule) => rule(comparison));
  const wording = wordingOf(comparison, found);
  return { found, wording, signals: signalsOf(wording, found) };
}

function describeWording({ novel }: Wording): string {
  const stretches: { start: number; end: number; at: number }[] = [];
  for (const { start, end, at } of novel) {
    const last = stretches.at(-1);
    if (last?.at === at - 1) Object.assign(last, { end, at });
    else stretches.push({ start, end, at });
  }
  const phrases = stretches.map(({ start, end }) => `"${novel[0]?.statement.text.slice(start, end)}"`);
  return phrases.length > 0
    ? `The source does not speak of ${phrases.join(", ")}.`
    : "The source has the claim's words, but does not connect them as the claim does.";
}

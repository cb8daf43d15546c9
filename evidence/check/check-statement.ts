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

// A logistic regression, fitted by evals/suites/support/fit.ts.
const INTERCEPT = 2.34;
const WEIGHTS: Signals = {
  novelShare: -0.59,
  novelStretch: -0.61,
  novelEnding: -1.93,
  novelFigure: -1.54,
  rearranged: -0.96,
  flipped: -1.43,
  contradicted: -2.1,
};

const UNRELATED = "Nothing in the source bears on the claim.";

/** Checks one sentence of a claim. The rules have a veto; where they find nothing, its wording decides. */
export function checkStatement(comparison: Comparison): ClaimCheck {
  if (comparison.quoted.length === 0) return { support: 0, supported: false, factsAgree: false, problems: [UNRELATED] };
  const { found, wording, signals } = examine(comparison);
  const names = Object.keys(WEIGHTS) as (keyof Signals)[];
  const score = 1 / (1 + Math.exp(-names.reduce((sum, name) => sum + WEIGHTS[name] * signals[name], INTERCEPT)));
  const problems = [...new Set(found.map(({ problem }) => problem))];
  const isUnrelated = wording.novel.length === wording.words.length;
  if (problems.length === 0) {
    if (isUnrelated) problems.push(UNRELATED);
    else if (score < 0.5 || isAlteredCopy(wording)) problems.push(describeWording(wording));
  }
  const supported = problems.length === 0;
  // A veto keeps the score under one half, and keeps the order among vetoed claims.
  const support = supported ? score : Math.min(score, 0.45 + score / 25);
  return { support, supported, factsAgree: found.length === 0, problems };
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

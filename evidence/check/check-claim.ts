import { detectLanguage, type Language } from "../text/languages.js";
import { sentences } from "../text/sentences.js";
import { type Comparison, disagreements } from "./disagreements.js";
import { signalsOf, supportOf } from "./signals.js";
import { readStatement, type Statement } from "./statement.js";
import { vocabularyOf } from "./vocabulary.js";

export interface ClaimCheck {
  /** From 0 to 1, and at least 0.5 exactly when the claim is supported. A score, not a probability. */
  support: number;
  supported: boolean;
  /** No number, date, name or negation is at fault. If it is still unsupported, it may be a paraphrase. */
  factsAgree: boolean;
  /** Why it is not supported, one sentence each. */
  problems: string[];
}

/** Checks a claim against the quotes that it cites. `context`, a title or heading, may supply a name. */
export function checkClaim(claim: string, quotes: string[], options: { context?: string } = {}): ClaimCheck {
  const language = detectLanguage(quotes.join("\n")) ?? detectLanguage(claim) ?? "english";
  const stated = quotes.flatMap((quote) => statementsOf(quote, language));
  const known = vocabularyOf([...stated, ...statementsOf(options.context ?? "", language)]);
  const quoted = stated.flatMap(({ tokens }) => tokens);
  const checks = statementsOf(claim, language).map((each) => checkStatement({ claim: each, quoted, known }));
  if (checks.length === 0)
    return { support: 0, supported: false, factsAgree: false, problems: ["The claim is empty."] };
  return {
    support: checks.reduce((least, { support }) => Math.min(least, support), 1),
    supported: checks.every(({ supported }) => supported),
    factsAgree: checks.every(({ factsAgree }) => factsAgree),
    problems: [...new Set(checks.flatMap(({ problems }) => problems))],
  };
}

export function checkStatement(comparison: Comparison): ClaimCheck {
  if (comparison.quoted.length === 0) {
    return { support: 0, supported: false, factsAgree: false, problems: ["Nothing in the source bears on the claim."] };
  }
  const found = disagreements(comparison);
  const { signals, novel } = signalsOf(comparison, found);
  const score = supportOf(signals);
  const problems = found.map(({ problem }) => problem);
  if (problems.length > 0) return { support: Math.min(score, 0.49), supported: false, factsAgree: false, problems };
  if (score < 0.5) problems.push(`The source does not speak of ${novel.map(({ text }) => `"${text}"`).join(", ")}.`);
  return { support: score, supported: score >= 0.5, factsAgree: true, problems };
}

function statementsOf(text: string, language: Language): Statement[] {
  return sentences(text)
    .map(({ start, end }) => readStatement(text.slice(start, end), language))
    .filter(({ tokens }) => tokens.length > 0);
}

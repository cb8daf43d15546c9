import { languageOf } from "../../language/language-of.js";
import type { Language } from "../../language/languages.js";
import { sentences } from "../../language/sentences.js";
import { type ClaimCheck, checkStatement } from "./check-statement.js";
import { withoutMarks } from "./split-claims.js";
import { readStatement, type Statement } from "./statement.js";
import { vocabularyOf } from "./vocabulary.js";

export type { ClaimCheck };

/** Checks a claim against the quotes that it cites. `context`, a title or heading, may supply a name or a year. */
export function checkClaim(claim: string, quotes: string[], options: { context?: string } = {}): ClaimCheck {
  const language = languageOf(quotes.join("\n"));
  const stated = quotes.flatMap((quote) => statementsOf(quote, language));
  const context = statementsOf(options.context ?? "", language);
  const known = vocabularyOf([...stated, ...context]);
  const quoted = stated.flatMap(({ tokens }) => tokens);
  const heading = context.flatMap(({ tokens }) => tokens);
  const checks = statementsOf(withoutMarks(claim), language).map((each) =>
    checkStatement({ claim: each, quoted, known, heading }),
  );
  if (checks.length === 0)
    return { support: 0, supported: false, factsAgree: false, problems: ["The claim is empty."] };
  return {
    support: checks.reduce((least, { support }) => Math.min(least, support), 1),
    supported: checks.every(({ supported }) => supported),
    factsAgree: quoted.length > 0 && checks.every(({ factsAgree }) => factsAgree),
    problems: [...new Set(checks.flatMap(({ problems }) => problems))],
  };
}

function statementsOf(text: string, language: Language): Statement[] {
  return sentences(text)
    .map(({ start, end }) => readStatement(text.slice(start, end), language))
    .filter(({ tokens }) => tokens.length > 0);
}

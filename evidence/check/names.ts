import { languageOf } from "../../language/language-of.js";
import type { Language } from "../../language/languages.js";
import type { Span } from "../../language/sentences.js";
import { readStatement, type Statement, type Token, textOf } from "./statement.js";

export interface Name extends Span {
  text: string;
  /** False if grammar alone may explain its capital. */
  sure: boolean;
}

/** The runs of capitalised words in a sentence. Scripts without capitals give none. */
export function names(sentence: string, language: Language = languageOf(sentence)): Name[] {
  return nameRuns(readStatement(sentence, language)).map((run) => ({
    text: textOf(run),
    start: run[0]?.start ?? 0,
    end: run.at(-1)?.end ?? 0,
    sure: run.some(({ name }) => name === "sure"),
  }));
}

export function nameRuns({ text, tokens }: Statement): Token[][] {
  const runs: Token[][] = [];
  for (const token of tokens.filter(({ name }) => name)) {
    const run = runs.at(-1);
    if (run && /^[ '’.-]{1,2}$/.test(text.slice(run.at(-1)?.end, token.start))) run.push(token);
    else runs.push([token]);
  }
  return runs;
}

/** The key of the abbreviation that a name may go by: "nhs" for the National Health Service. */
export function initials(run: Token[]): string {
  return run.map(({ key }) => key.charAt(0)).join("");
}

import type { Statement, Token } from "./statement.js";

/** The runs of capitalised words in a sentence. Scripts without capitals give none. */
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

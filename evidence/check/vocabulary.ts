import { initials, nameRuns } from "./names.js";
import type { Statement, Token } from "./statement.js";

const ROOT = 5;
const DEMONYM_ENDINGS = ["n", "an", "ian", "i", "es", "ish"];

/** The words of some sentences, to ask whether another word is among them in any form. */
export interface Vocabulary {
  add(statement: Statement): void;
  has(token: Token): boolean;
  /** Whether a name's abbreviation is among them. */
  abbreviates(name: Token[]): boolean;
}

export function vocabularyOf(statements: Statement[]): Vocabulary {
  const keys = new Set<string>();
  const roots = new Set<string>();
  const abbreviations = new Set<string>();
  const acronyms = new Set<string>();
  function add(statement: Statement): void {
    for (const token of statement.tokens) {
      const next = statement.tokens[token.at + 1];
      keys.add(token.key);
      if (token.role !== "content") continue;
      // "Health care" is also written "healthcare", and "re-entry" "reentry".
      if (next?.role === "content") keys.add(token.text.toLowerCase() + next.key);
      if (isAcronym(token)) acronyms.add(letters(token));
      for (const root of rootsOf(token)) roots.add(root);
    }
    for (const name of nameRuns(statement)) abbreviations.add(initials(name)).add(initials(name.slice(1)));
  }
  for (const statement of statements) add(statement);
  return {
    add,
    has: (token) =>
      keys.has(token.key) ||
      (isAcronym(token) && abbreviations.has(letters(token))) ||
      (token.role === "content" && (roots.has(token.key) || rootsOf(token).some((root) => keys.has(root)))),
    abbreviates: (name) => name.length > 1 && acronyms.has(initials(name)),
  };
}

/** Whether one stem is the other's demonym, as "american" is of "america". */
export function isDerived(a: string, b: string): boolean {
  return DEMONYM_ENDINGS.some((ending) => a + ending === b || b + ending === a);
}

/** A stem without an ending that the stemmer keeps. A name loses only a demonym's, since Nigeria is not Niger. */
function rootsOf({ key, name }: Token): string[] {
  const roots = [1, 2, 3].map((cut) => key.slice(0, -cut)).filter((root) => root.length >= ROOT);
  return name === "sure" ? roots.filter((root) => isDerived(root, key)) : roots;
}

function isAcronym({ text }: Token): boolean {
  return /^(?:\p{Lu}\.?){2,6}$/u.test(text);
}

function letters({ text }: Token): string {
  return text.replaceAll(".", "").toLowerCase();
}

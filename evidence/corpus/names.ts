import { fold, words } from "../../language/words.js";

const MAX_WORDS = 8;
const MAX_MENTIONS = 400;

/** How other documents would name one with this title: "Atlas (project)" is "atlas". */
export function nameOf(title: string): string | undefined {
  const name = words(title.slice(0, 200).replace(/ \([^()]*\)$/, "")).map(fold);
  // A longer one would not fit the index, and a number alone names nothing.
  const joined = name.join(" ");
  return name.length <= MAX_WORDS && joined.length <= 200 && /\p{L}/u.test(joined) ? joined : undefined;
}

/**
 * The names that a text may be mentioning: runs of words that begin and end with a capital or a digit, and have
 * nothing between but more of those and short words, as in "Code of Conduct".
 */
export function mentionsIn(text: string): string[] {
  const all = words(text);
  const found = new Set<string>();
  for (let start = 0; start < all.length && found.size < MAX_MENTIONS; start++) {
    if (!isCapitalised(all[start] ?? "")) continue;
    let name = "";
    for (const word of all.slice(start, start + MAX_WORDS)) {
      name += name ? ` ${fold(word)}` : fold(word);
      if (isCapitalised(word)) found.add(name);
      else if (word.length > 4) break;
    }
  }
  return [...found];
}

function isCapitalised(word: string): boolean {
  return /^[\p{Lu}\p{N}]/u.test(word);
}

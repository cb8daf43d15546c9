import { fold, words } from "../text/words.js";

const MAX_WORDS = 8;

/** How other documents would name one with this title: "Atlas (project)" is "atlas". */
export function nameOf(title: string): string | undefined {
  const name = words(title.slice(0, 200).replace(/ \([^()]*\)$/, "")).map(fold);
  return name.length > 0 && name.length <= MAX_WORDS ? name.join(" ") : undefined;
}

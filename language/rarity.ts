import required from "../core/required.cjs";

/** The first holds the few thousand commonest words, and all three about as many as a small dictionary. */
let bands: Set<string>[] | undefined;

/** How rare an English word is: 0 for the commonest, then 1 and 2, and 3 for names and technical terms. */
export function rarity(word: string): number {
  bands ??= required.wordLists.map((load) => new Set(load().flat()));
  const lower = word.toLowerCase();
  const band = bands.findIndex((words) => words.has(lower));
  return band < 0 ? bands.length : band;
}

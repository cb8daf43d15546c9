import { sentences } from "../../../language/sentences.js";
import { terms } from "../../../language/terms.js";
import { mean } from "../../../uncertainty/arithmetic.js";
import { wordsOf } from "../routing/centroids.js";

interface Sourced {
  text: string;
  sources: string[];
}

/** Plain scores of how far a text keeps to its sources. No one of them does best on every set, so each set gets its best. */
export const OVERLAPS: ((each: Sourced) => number)[] = [
  function shareOfStems({ text, sources }) {
    return mean(areKnown(stemsOf, sources)(text));
  },
  function fewestNewStems({ text, sources }) {
    return -areKnown(stemsOf, sources)(text).filter((known) => !known).length;
  },
  function shareOfPairsInWeakestSentence({ text, sources }) {
    const known = areKnown(pairsOf, sources);
    const bySentence = sentences(text).map(({ start, end }) => known(text.slice(start, end)));
    return Math.min(1, ...bySentence.filter((pairs) => pairs.length > 0).map(mean));
  },
];

/** For each distinct part of a text, whether the sources have it. */
function areKnown(partsOf: (text: string) => string[], sources: string[]): (text: string) => boolean[] {
  const known = new Set(sources.flatMap(partsOf));
  return (text) => [...new Set(partsOf(text))].map((part) => known.has(part));
}

function stemsOf(text: string): string[] {
  return terms(text, "english");
}

function pairsOf(text: string): string[] {
  const words = wordsOf(text);
  return words.slice(1).map((word, at) => `${words[at]} ${word}`);
}

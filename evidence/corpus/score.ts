import type { Candidate } from "./candidates.js";
import type { Query } from "./query.js";
import type { View } from "./statistics.js";
import type { RetrievalWeights } from "./weights.js";

/** A term of a passage that is one of the query's, or a variant of it. */
interface Occurrence {
  term: string;
  worth: number;
  /** In the list of terms, in characters. */
  offset: number;
  isExact: boolean;
}

/** In characters of a list of terms, which has no stop words: about a sentence. */
const WINDOW = 100;
/** Stems are variants when they begin alike for this many letters, and for this share of the shorter one. */
const VARIANT = { letters: 5, share: 0.7 };

/** BM25 over all of a query's terms, with more for the title and heading, and for terms that stand together. */
export function scorePassage(passage: Candidate, query: Query, view: View, weights: RetrievalWeights): number {
  const language = view.shelves.get(passage.shelf);
  const sought = language && query.worth.get(language);
  if (!sought) return 0;
  const damping = weights.k1 * (1 - weights.b + (weights.b * passage.length) / view.averageLength);
  const isNamed = passage.name !== null && query.phrase.includes(` ${passage.name} `);
  const exact: Occurrence[] = [];
  let score = 0;
  for (const [term, worth] of sought) {
    let frequency = 0;
    for (const occurrence of occurrencesIn(passage.terms, term, worth)) {
      frequency += occurrence.isExact ? 1 : weights.variant;
      if (occurrence.isExact) exact.push(occurrence);
    }
    for (const { isExact } of occurrencesIn(passage.contextTerms, term, worth)) {
      frequency += isExact ? weights.heading : weights.variant;
      if (isExact && isNamed) score += weights.title * worth;
    }
    frequency += occurrencesIn(passage.partTerms, term, worth).filter(({ isExact }) => isExact).length;
    if (frequency > 0) score += (worth * frequency) / (frequency + damping);
  }
  return score + weights.proximity * bestWindow(exact.sort((a, b) => a.offset - b.offset));
}

/** `list` is parted by spaces. It is searched as it is, since splitting it would take most of a search's time. */
function occurrencesIn(list: string, term: string, worth: number): Occurrence[] {
  const occurrences: Occurrence[] = [];
  const beginning = term.slice(0, VARIANT.letters);
  for (let offset = list.indexOf(beginning); offset >= 0; offset = list.indexOf(beginning, offset + 1)) {
    if (offset > 0 && list[offset - 1] !== " ") continue;
    const end = list.indexOf(" ", offset);
    const found = list.slice(offset, end < 0 ? undefined : end);
    if (found === term || areVariants(found, term)) occurrences.push({ term, worth, offset, isExact: found === term });
  }
  return occurrences;
}

/** What a stemmer leaves apart: "diabet" and "diabetogen". A number or a code has no variants. */
function areVariants(one: string, other: string): boolean {
  const shared = Math.max(VARIANT.letters, Math.ceil(VARIANT.share * Math.min(one.length, other.length)));
  return other.length >= shared && one.startsWith(other.slice(0, shared)) && /^\p{L}+$/u.test(one + other);
}

/** The most that the different terms within one window are worth together. */
function bestWindow(occurrences: Occurrence[]): number {
  const inside = new Map<string, number>();
  const count = (term: string, change: number): number | undefined =>
    inside.set(term, (inside.get(term) ?? 0) + change).get(term);
  let [first, sum, best] = [0, 0, 0];
  for (const { term, offset, worth } of occurrences) {
    if (count(term, 1) === 1) sum += worth;
    for (let old = occurrences[first]; old && old.offset <= offset - WINDOW; old = occurrences[++first]) {
      if (count(old.term, -1) === 0) sum -= old.worth;
    }
    best = Math.max(best, sum);
  }
  return best;
}

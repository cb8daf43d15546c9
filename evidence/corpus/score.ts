import type { Candidate } from "./candidates.js";
import type { Query } from "./query.js";
import type { View } from "./statistics.js";
import type { RetrievalWeights } from "./weights.js";

/** Terms this close, stop words not counted, are about a sentence's worth. */
const WINDOW = 15;

/** BM25 over all of a query's terms, with more for the title and heading, and for terms that stand together. */
export function scorePassage(passage: Candidate, query: Query, view: View, weights: RetrievalWeights): number {
  const language = view.shelves.get(passage.shelf);
  const worth = language && query.worth.get(language);
  if (!worth) return 0;
  const text = scan(passage.terms, worth);
  const context = scan(passage.contextTerms, worth);

  const frequencies = new Map<string, number>();
  for (const { term } of [...text.matches, ...scan(passage.partTerms, worth).matches]) add(frequencies, term, 1);
  for (const { term } of context.matches) add(frequencies, term, weights.heading);
  const damping = weights.k1 * (1 - weights.b + (weights.b * (context.length + text.length)) / view.averageLength);
  let score = 0;
  for (const [term, termWorth] of worth) {
    const frequency = frequencies.get(term);
    if (frequency) score += (termWorth * frequency) / (frequency + damping);
  }

  const isNamed = passage.name !== null && query.phrase.includes(` ${passage.name} `);
  const named = isNamed ? context.matches.reduce((sum, match) => sum + match.worth, 0) : 0;
  return score + weights.proximity * bestWindow(text.matches) + weights.title * named;
}

interface Match {
  term: string;
  position: number;
  worth: number;
}

/** Finds the sought terms in a list parted by spaces, and counts all. Splitting it would take most of a search's time. */
function scan(list: string, sought: Map<string, number>): { matches: Match[]; length: number } {
  if (!list) return { matches: [], length: 0 };
  const found = new Map<number, [string, number]>();
  for (const entry of sought) {
    const [term] = entry;
    for (let at = list.indexOf(term); at >= 0; at = list.indexOf(term, at + 1)) {
      if ((list[at + term.length] ?? " ") === " ") found.set(at, entry);
    }
  }
  const matches: Match[] = [];
  let [at, position] = [0, 0];
  do {
    const entry = found.get(at);
    if (entry) matches.push({ term: entry[0], position, worth: entry[1] });
    position++;
    at = list.indexOf(" ", at) + 1;
  } while (at > 0);
  return { matches, length: position };
}

/** The most that the different terms within one window are worth together. */
function bestWindow(matches: Match[]): number {
  const inside = new Map<string, number>();
  let [first, sum, best] = [0, 0, 0];
  for (const { term, position, worth } of matches) {
    if (add(inside, term, 1) === 1) sum += worth;
    for (let old = matches[first]; old && old.position <= position - WINDOW; old = matches[++first]) {
      if (add(inside, old.term, -1) === 0) sum -= old.worth;
    }
    best = Math.max(best, sum);
  }
  return best;
}

function add(counts: Map<string, number>, term: string, amount: number): number {
  const count = (counts.get(term) ?? 0) + amount;
  counts.set(term, count);
  return count;
}

import type { Corpus } from "../../evidence/corpus/corpus.js";
import type { SearchHit, SearchOptions } from "../../evidence/document.js";
import { facts } from "../../language/figures/facts.js";
import { languageOf } from "../../language/language-of.js";
import { sentences } from "../../language/sentences.js";
import { terms } from "../../language/terms.js";

/** As many documents as this that say the same have crowded a page of hits. */
const CROWD = 3;
const WIDER = 8;
const MAX_SEARCHED = 2048;

/**
 * Searches, and looks past copies. Where several documents give one answer, as the copies of an old rule do, the best
 * hits are followed by as many that say something else, and by the newest of the copies.
 */
export async function searchPastCopies(
  corpus: Corpus,
  query: string,
  options: SearchOptions & { limit: number },
): Promise<SearchHit[]> {
  const { limit } = options;
  const first = await corpus.search(query, options);
  if (first.length < limit) return first;
  const gistOf = gistsFor(query);
  const said = first.map((hit) => ({ gist: gistOf(hit), documentId: hit.documentId }));
  const isCopy = (hit: SearchHit): boolean => {
    const gist = gistOf(hit);
    return new Set(said.filter((each) => gist && each.gist === gist).map((each) => each.documentId)).size >= CROWD;
  };
  if (!first.slice(0, CROWD).some(isCopy)) return first;

  let [hits, searched] = [first, limit];
  while (hits.length === searched && searched < MAX_SEARCHED && hits.slice(-limit).some(isCopy)) {
    searched = Math.min(searched * WIDER, MAX_SEARCHED);
    hits = await corpus.search(query, { ...options, limit: searched });
  }
  const further = hits.slice(limit);
  const [newest] = newestFirst(further.filter((hit) => hit.date && isCopy(hit)));
  const others = further.filter((hit) => !isCopy(hit));
  // Older rules have their copies too.
  const distinct = new Map(
    newestFirst(others)
      .toReversed()
      .map((hit) => [gistOf(hit), hit]),
  );
  const kept = others.filter((hit) => distinct.get(gistOf(hit)) === hit).slice(0, limit);
  return [...first, ...kept, ...(newest ? [newest] : [])];
}

/** Those with no date come last, in their order. */
export function newestFirst<Dated extends { date?: string }>(all: Dated[]): Dated[] {
  return all.toSorted(({ date: a = "" }, { date: b = "" }) => Number(a < b) - Number(a > b));
}

/** What a passage says to a query: the figures of its nearest sentence, or that sentence if it has none. */
function gistsFor(query: string): (hit: SearchHit) => string {
  const language = languageOf(query);
  const asked = new Set(terms(query, language));
  const known = new Map<string, string>();
  const read = (text: string): string => {
    const lines = sentences(text)
      .map(({ start, end }) => text.slice(start, end))
      .filter((line) => !/^#|[?？]$/.test(line));
    const met = lines.map((line) => new Set(terms(line, language).filter((stem) => asked.has(stem))).size);
    const nearest = lines[met.indexOf(Math.max(...met))] ?? "";
    const figures = facts(nearest, language).filter((fact) => fact.kind === "quantity" && fact.unit);
    return figures.map((fact) => fact.text).join() || nearest;
  };
  return ({ text }) => known.get(text) ?? known.set(text, read(text)).get(text) ?? "";
}

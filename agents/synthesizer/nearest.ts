import type { Evidence } from "../../core/evidence.js";
import type { SearchHit } from "../../evidence/document.js";
import { SEARCH } from "../../evidence/sources/source.js";
import type { PatternRun } from "../graph.js";
import { evidenceOf, type Lookup } from "./state.js";

const NEAREST = 3;

/**
 * What a run that abstains has to show: the best passages for each part of the request in turn, and then those of later
 * searches. They come from the ledger, so they are under the run's roles, and are erased and replayed with it.
 */
export function nearestPassages(lookups: Lookup[], run: PatternRun): SearchHit[] {
  const searches = lookups.filter(({ to }) => to === SEARCH);
  const first = searches.filter((lookup) => lookup === searches.find(({ part }) => part === lookup.part));
  const inTurn = first
    .flatMap(({ evidenceIds }) => evidenceIds.map((id, rank) => ({ rank, evidenceIds: [id] })))
    .sort((a, b) => a.rank - b.rank);
  const found = evidenceOf([...inTurn, ...searches], run);
  const distinct = found.filter((each) => each === found.find(({ text }) => text === each.text));
  return distinct.slice(0, NEAREST).map(hitOf);
}

function hitOf(evidence: Evidence): SearchHit {
  const { documentId, version, title = documentId, text, start, score = 0, location, sourceType, date, url } = evidence;
  return { documentId, version, title, text, start, end: start + text.length, score, location, sourceType, date, url };
}

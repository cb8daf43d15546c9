import { FourfoldError } from "../../core/errors.js";
import type { Evidence, NewEvidence } from "../../core/evidence.js";
import type { Corpus } from "../../evidence/corpus/corpus.js";
import { passagesOf } from "../../evidence/corpus/passages.js";
import type { SearchHit } from "../../evidence/document.js";
import type { PatternRun } from "../graph.js";
import { passageOf } from "../passages.js";

/** No source can have this name. */
export const DOCUMENT = "whole document";
/**
 * Characters of a whole document that a model is shown. Of a longer one it sees passages from throughout. @limit
 * Answers
 */
export const MAX_READ_LENGTH = 120_000;
const MAX_READ_PASSAGES = 400;
const SURROUNDED_HITS = 3;
const SHORT_DOCUMENT = 5000;

type Place = Pick<Evidence, "documentId" | "version">;

/** The document that some evidence is from. Of one that is too long, passages at even steps from start to end. */
export async function readDocument(corpus: Corpus, id: string, run: PatternRun): Promise<NewEvidence[]> {
  const evidence = run.events("evidence.added").find((event) => event.evidence.id === id.trim())?.evidence;
  const all = evidence?.kind === "passage" ? await passagesIn(corpus, evidence, run) : [];
  if (all.length === 0) throw new FourfoldError("not_found", 'Give the id of a passage of the document, such as "e3".');
  const step = Math.max(1, lengthOf(all) / MAX_READ_LENGTH, all.length / MAX_READ_PASSAGES);
  const read = all.filter((_, index) => Math.floor(index / step) > Math.floor((index - 1) / step));
  return read.map(passageOf);
}

/** Whether these passages leave out some of their document. */
export async function isPartial(corpus: Corpus, shown: Evidence[], run: PatternRun): Promise<boolean> {
  return shown[0] === undefined || shown.length < (await passagesIn(corpus, shown[0], run)).length;
}

/**
 * What stands around the best hits: the rest of a short document, or else the passages on either side. A procedure
 * or a table often runs on past the passage that matched, and asking for it would cost a call.
 */
export async function surroundings(corpus: Corpus, hits: SearchHit[], run: PatternRun): Promise<SearchHit[]> {
  const best = hits.slice(0, SURROUNDED_HITS);
  const around: SearchHit[] = [];
  for (const place of new Map(best.map((hit) => [hit.documentId, hit])).values()) {
    const all = await passagesIn(corpus, place, run);
    const isAmong = (found: SearchHit[], passage: SearchHit | undefined): boolean =>
      found.some((hit) => hit.documentId === passage?.documentId && hit.start < passage.end && hit.end > passage.start);
    const isShort = lengthOf(all) <= SHORT_DOCUMENT;
    const near = all.filter((_, at) => isShort || isAmong(best, all[at - 1]) || isAmong(best, all[at + 1]));
    around.push(...near.filter((passage) => !isAmong(hits, passage)));
  }
  return around;
}

async function passagesIn(corpus: Corpus, { documentId, version }: Place, run: PatternRun): Promise<SearchHit[]> {
  const document = await corpus.document(documentId, { version, principal: run.principal });
  if (!document) return [];
  const { title, sourceType, date, url, text } = document;
  return Array.from(passagesOf(document), ({ start, end, section }) => ({
    ...{ documentId, version, title, sourceType, date, url },
    ...{ start, end, text: text.slice(start, end), location: section?.location, score: 0 },
  }));
}

function lengthOf(passages: SearchHit[]): number {
  return passages.reduce((length, { text }) => length + text.length, 0);
}

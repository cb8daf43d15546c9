import { type Citation, type Claim, cite } from "../../core/evidence.js";
import { isByOcr } from "../../evidence/location.js";
import { cappedBySupport } from "../../uncertainty/composite.js";
import { recency, sourceReliability } from "../../uncertainty/reliability.js";
import type { PatternRun } from "../graph.js";
import type { Finding } from "./state.js";

/** How far a claim is borne out, by what other sources say of it. It scales support, and is the consistency. */
const STANDING = { undisputed: 1, prevailing: 0.7, disputed: 0.3 };

/** Scales support. OCR can misread a figure, so what rests on it is never HIGH. */
const BY_OCR = 0.8;

export function claimOf(finding: Finding, standing: keyof typeof STANDING, run: PatternRun): Claim {
  // A claim may need all its quotes, so it is as reliable and as recent as the least of them.
  const evidence = finding.quotes.map(({ evidenceId }) => run.evidence(evidenceId));
  const parts = {
    evidenceSupport: 100 * finding.support * STANDING[standing] * (evidence.some(isByOcr) ? BY_OCR : 1),
    sourceReliability: Math.min(
      ...evidence.map(({ sourceType, date }) => sourceReliability(sourceType, date, run.startedAt)),
    ),
    internalConsistency: 100 * STANDING[standing],
    recency: Math.min(...evidence.map(({ date }) => recency(date, run.startedAt))),
  };
  const { text, citations } = sideOf(finding, run);
  return { text, kind: kindOf(finding, citations), citations, certainty: cappedBySupport(parts) };
}

export function sideOf({ text, quotes }: Finding, run: PatternRun): { text: string; citations: Citation[] } {
  const citations = quotes.map(({ evidenceId, start, end }) => cite(run.evidence(evidenceId), start, end));
  return { text: text ?? citations.map(({ quote }) => quote).join(" "), citations };
}

function kindOf({ text, premises, isQuote }: Finding, citations: Citation[]): Claim["kind"] {
  if (premises) return "derived";
  return isQuote || text === undefined || citations.some(({ quote }) => quote === text) ? "quoted" : "stated";
}

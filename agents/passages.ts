import type { Evidence, NewEvidence } from "../core/evidence.js";
import type { SearchHit } from "../evidence/document.js";
import { SEARCH } from "../evidence/sources/source.js";
import { fence } from "../models/fence.js";

export function passageOf(hit: SearchHit): NewEvidence {
  const { documentId, version, start, text, title, location, score, sourceType, date, url } = hit;
  return {
    kind: "passage",
    source: SEARCH,
    documentId,
    version,
    start,
    text,
    title,
    location,
    score,
    sourceType,
    date,
    url,
  };
}

export function fenceEvidence({ id, title, location, date, text }: Evidence): string {
  return fence(`evidence ${id}`, `From: ${[title, location, date].filter(Boolean).join(", ")}\n\n${text}`);
}

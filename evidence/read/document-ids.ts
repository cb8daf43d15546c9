import { sha256 } from "../../core/json.js";
import type { Corpus } from "../corpus/corpus.js";
import type { DocumentEntry } from "../document.js";
import { UPLOAD } from "./find-files.js";
import type { ParsedDocument } from "./reader.js";

/** Characters of a document's id. @limit Documents */
export const LONGEST_ID = 500;

export interface FileDocument {
  document: ParsedDocument;
  origin: string;
}

/**
 * Names documents after their files. A document keeps the id that it has in `previous`. A new one takes the shortest
 * end of its path that nothing else holds: `policy.md`, else `hr/policy.md`. A record takes its own id, else
 * `faq.jsonl#7`. Ids of retired documents stay taken, since old answers cite them.
 */
export async function assignIds<T extends FileDocument>(
  corpus: Corpus,
  documents: T[],
  previous: ReadonlyMap<string, DocumentEntry>,
): Promise<(T & { id: string })[]> {
  const chosen = documents.map((each) => ({ each, options: candidates(each), id: "" }));
  const taken = new Set<string>();
  const byEnd = new Map([...previous.values()].map(({ id, origin = "" }) => [origin + afterPath(id, origin), id]));
  for (const choice of chosen) {
    const isOwn = (id: string): boolean => previous.get(id)?.origin === choice.each.origin && !taken.has(id);
    // An id may hold the name that its folder had before it moved.
    const { origin, document } = choice.each;
    const earlier = byEnd.get(document.id === undefined ? origin : `${origin}#${document.id}`) ?? "";
    choice.id = [...choice.options, earlier].find(isOwn) ?? "";
    taken.add(choice.id);
  }
  for (let round = 0, open = chosen.filter(({ id }) => !id); open.length > 0; round++) {
    const wanted = open.map(({ options }) => options[round] ?? `${options.at(-1)} (${round})`);
    for (const { id } of await corpus.entries({ ids: wanted })) taken.add(id);
    open = open.filter((choice, index) => {
      const id = wanted[index] ?? "";
      if (taken.has(id)) return true;
      choice.id = id;
      taken.add(id);
      return false;
    });
  }
  return chosen.map(({ each, id }) => ({ ...each, id }));
}

export function fileName(origin: string): string {
  return pathParts(origin).at(-1) ?? origin;
}

/** "#7" for "old/faq.jsonl#7", and nothing for "old/leave.md". An id that is no path is given back after a NUL. */
function afterPath(id: string, origin: string): string {
  const name = `/${fileName(origin)}`;
  const at = id.indexOf(`${name}#`);
  if (at >= 0) return id.slice(at + name.length);
  return id.endsWith(name) ? "" : `\0${id}`;
}

function candidates({ document, origin }: FileDocument): string[] {
  const parts = pathParts(origin);
  const ends = parts.map((_, index) => parts.slice(-1 - index).join("/"));
  // An uploaded name is all the path there is, so it is used whole.
  const paths = origin.startsWith(UPLOAD) ? [origin.slice(UPLOAD.length), origin] : ends;
  const ids = document.id === undefined ? paths : [document.id, ...paths.map((path) => `${path}#${document.id}`)];
  const unique = sha256(`${origin}#${document.id ?? ""}`).slice(0, 12);
  return [...ids.filter((id) => id.length <= LONGEST_ID), `${parts.at(-1)}~${unique}`];
}

function pathParts(origin: string): string[] {
  const path = origin.startsWith(UPLOAD) ? origin.slice(UPLOAD.length) : origin;
  return path.normalize("NFC").split(/[\\/]/).filter(Boolean);
}

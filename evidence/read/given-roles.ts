import { type FoundFile, UPLOAD } from "./find-files.js";
import type { ParsedDocument } from "./reader.js";

/** Whoever sends a file wrote its front matter, and the caller named its roles. A file on disk is the operator's own. */
export function withinRoles(
  { name, origin }: Pick<FoundFile, "name" | "origin">,
  documents: ParsedDocument[],
  given: string[] | undefined,
): { documents: ParsedDocument[]; warnings: { source: string; message: string }[] } {
  const isUpload = origin.startsWith(UPLOAD);
  const wider = [...new Set(documents.flatMap(({ roles }) => widening(roles, given)))];
  const outcome = isUpload ? "An upload cannot widen its roles, so they may not read it" : "Its own roles stand";
  const message = `${name} names roles beyond those that were given (${wider.slice(0, 5).join(", ")}). ${outcome}.`;
  return {
    documents: isUpload ? documents.map((each) => ({ ...each, roles: narrowed(each.roles, given) })) : documents,
    warnings: wider.length > 0 ? [{ source: name, message }] : [],
  };
}

/** The roles of a document whose own may narrow those that were given for it, and may not widen them. */
export function narrowed(own: string[] | undefined, given: string[] | undefined): string[] | undefined {
  if (!own?.length || !given?.length) return own?.length ? own : given;
  const shared = own.filter((role) => given.includes(role));
  return shared.length > 0 ? shared : given;
}

/** The roles that a document names beyond those that were given for it. */
export function widening(own: string[] | undefined, given: string[] | undefined): string[] {
  return given?.length ? (own ?? []).filter((role) => !given.includes(role)) : [];
}

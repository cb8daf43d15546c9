import type { Evidence } from "../../core/evidence.js";

/** A line of names, the rule below it, and any further lines that leave the corner empty. */
const BARRED_HEADER = /^(.*\|.*)\n[ |:-]*-[ |:-]*\n((?:\| *\|.*\n){0,3})/gm;

/**
 * The header of the row at `offset`, if that row has bars or tabs and so does not name its own columns. It may stand
 * in an earlier passage among `shown`.
 */
export function headerAbove(evidence: Evidence, offset: number, shown: readonly Evidence[]): string {
  const { text, documentId, version, start } = evidence;
  const lineStart = text.slice(0, offset).lastIndexOf("\n") + 1;
  const [line = ""] = text.slice(lineStart).split("\n", 1);
  if (!/[|\t]/.test(line)) return "";
  const earlier = shown
    .filter((each) => each.documentId === documentId && each.version === version && each.start < start)
    .sort((a, b) => a.start - b.start);
  const above = [...earlier.map((each) => each.text), text.slice(0, lineStart)].join("\n").replaceAll("\r", "");
  if (line.includes("|")) return [...above.matchAll(BARRED_HEADER)].at(-1)?.slice(1).join("\n").trim() ?? "";
  const lines = above.trimEnd().split("\n");
  return lines[lines.findLastIndex((each) => !each.includes("\t")) + 1] ?? "";
}

import type { Citation } from "./evidence.js";
import { placeClaims } from "./place-claims.js";
import type { Result } from "./result.js";

export interface Marked {
  /** The answer, with "[1]" after each claim that stands in it. */
  text: string;
  /** What the marks refer to, in order. `mark` is "[1] ", or empty if the answer has no marks. */
  sources: { mark: string; citation: Citation }[];
}

/** An answer for a client that shows only text. `nameOf` says which citations share a number, and which get none. */
export function withMarks(
  { answer, claims }: Pick<Result, "answer" | "claims">,
  nameOf: (citation: Citation) => string | undefined,
): Marked {
  const named = new Map<string, Citation>();
  for (const citation of claims.flatMap(({ citations }) => citations)) {
    const name = nameOf(citation);
    if (name !== undefined && !named.has(name)) named.set(name, citation);
  }
  const names = [...named.keys()];
  const text = placeClaims(answer, claims)
    .stretches.map(({ text, claim }) => {
      const numbers = new Set(claim?.citations.map((citation) => names.indexOf(nameOf(citation) ?? "") + 1));
      const marks = [...numbers].filter(Boolean).sort((a, b) => a - b);
      return marks.length > 0 ? marked(text, marks.map((number) => `[${number}]`).join("")) : text;
    })
    .join("");
  const sources = [...named.values()].map((citation, at) => ({
    citation,
    mark: text === answer ? "" : `[${at + 1}] `,
  }));
  return { text, sources };
}

export function spanOf({ documentId, start, end }: Citation): string {
  return `${documentId} ${start} ${end}`;
}

/** A mark must break neither a table nor code that someone will copy. */
function marked(text: string, marks: string): string {
  if (text.endsWith("```")) return `${text}\n${marks}`;
  return text.endsWith("|") ? `${text.slice(0, -1).trimEnd()} ${marks} |` : `${text} ${marks}`;
}

/** A chat client sends an answer back as history, where its marks would pass for figures. */
export function withoutCitationMarks(text: string): string {
  return text.replace(/\s(?:\[\d{1,3}\])+(?=\s|$)/g, "");
}

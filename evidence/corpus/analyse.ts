import { LANGUAGES, type Language, likeliestLanguage } from "../../language/languages.js";
import { compoundParts, terms } from "../../language/terms.js";
import type { ReadDocument, Section } from "../document.js";
import { createPacer } from "../pacer.js";
import { nameOf } from "./names.js";
import { passagesOf } from "./passages.js";

/** A document's passages, as rows of `fourfold.passages`. */
export interface Analysis {
  language: Language;
  passages: {
    start_offset: number;
    end_offset: number;
    location?: string;
    name?: string;
    context_terms: string;
    terms: string;
    part_terms: string;
    length: number;
    text: string;
  }[];
}

const MAX_CONTEXT = 300;

export async function analyse(document: ReadDocument, pace = createPacer()): Promise<Analysis> {
  const language = likeliestLanguage(document.text, LANGUAGES, 2) ?? "english";
  const title = terms(document.title.slice(0, MAX_CONTEXT), language);
  const passages: Analysis["passages"] = [];
  for (const { start, end, section } of passagesOf(document)) {
    const text = document.text.slice(start, end);
    const heading = terms(headingOf(section), language).filter((term) => !title.includes(term));
    const own = terms(text, language);
    if (isHeadingOver(passages.at(-1), [...title, ...heading])) passages.pop();
    passages.push({
      start_offset: start,
      end_offset: end,
      location: section?.location,
      name: passages.length === 0 ? nameOf(document.title) : undefined,
      context_terms: [...title, ...heading].join(" "),
      terms: own.join(" "),
      part_terms: [...title, ...heading, ...own].flatMap((term) => compoundParts(term, language)).join(" "),
      length: Math.min(title.length + heading.length + own.length, 2 ** 15 - 1),
      text,
    });
    await pace();
  }
  return { language, passages };
}

/** A heading with no text of its own would outrank the passages below it, which carry its words and say more. */
function isHeadingOver(passage: Analysis["passages"][number] | undefined, context: string[]): boolean {
  if (!passage || !/^#{1,6} .*$/.test(passage.text)) return false;
  return passage.terms.split(" ").every((term) => context.includes(term));
}

/** The words of a location that say what a passage is about; a page's or a row's number does not. */
function headingOf(section: Section | undefined): string {
  if (!section || section.kind === "page") return "";
  const location = section.location.slice(-MAX_CONTEXT);
  return section.kind === "row" ? location.replace(/\S+ \d+$/, "") : location;
}

import { LANGUAGES, type Language, likeliestLanguage } from "../../language/languages.js";
import { compoundParts, furtherWords, stem, terms } from "../../language/terms.js";
import type { ReadDocument, Section } from "../document.js";
import { withoutNumbers } from "../location.js";
import { createPacer } from "../pacer.js";
import { nameOf } from "./names.js";
import { passagesOf } from "./passages.js";

/** What the index holds of a passage, as columns of `fourfold.passages`. */
export interface PassageTerms {
  context_terms: string;
  terms: string;
  /** The ends of compounds, and other spellings. They do not count towards `length`. */
  part_terms: string;
  length: number;
}

/** A document's passages, as rows of `fourfold.passages`. */
export interface Analysis {
  language: Language;
  passages: (PassageTerms & {
    start_offset: number;
    end_offset: number;
    location?: string;
    name?: string;
    text: string;
  })[];
}

/** Raise it whenever `termsOf` or `nameOf` changes what it gives: stored passages then get their terms again. */
export const TERMS_VERSION = 1;
const MAX_CONTEXT = 300;

export async function analyse(document: ReadDocument, pace = createPacer()): Promise<Analysis> {
  const language = likeliestLanguage(document.text, LANGUAGES, 2) ?? "english";
  const passages: Analysis["passages"] = [];
  for (const { start, end, section } of passagesOf(document)) {
    const text = document.text.slice(start, end);
    const found = termsOf({ title: document.title, section, text }, language);
    if (isHeadingOver(passages.at(-1), found.context_terms.split(" "))) passages.pop();
    const name = passages.length === 0 ? nameOf(document.title) : undefined;
    passages.push({ start_offset: start, end_offset: end, location: section?.location, name, text, ...found });
    await pace();
  }
  return { language, passages };
}

export function termsOf(passage: { title: string; section?: Section; text: string }, language: Language): PassageTerms {
  const [title, heading] = [passage.title.slice(0, MAX_CONTEXT), headingOf(passage.section)];
  const ofTitle = terms(title, language);
  const context = [...ofTitle, ...terms(heading, language).filter((term) => !ofTitle.includes(term))];
  const own = terms(passage.text, language);
  const { joined, parts } = furtherWords([title, heading, passage.text].join("\n\n"), language);
  return {
    context_terms: context.join(" "),
    terms: own.join(" "),
    part_terms: [...context, ...own]
      .flatMap((term) => compoundParts(term, language))
      .concat([...joined, ...parts].map((word) => stem(word, language)))
      .join(" "),
    length: Math.min(context.length + own.length, 2 ** 15 - 1),
  };
}

/** A heading with no text of its own would outrank the passages below it, which carry its words and say more. */
function isHeadingOver(passage: Analysis["passages"][number] | undefined, context: string[]): boolean {
  if (!passage || !/^#{1,6} .*$/.test(passage.text)) return false;
  return passage.terms.split(" ").every((term) => context.includes(term));
}

/** The words of a location that say what a passage is about; a page's or a row's number does not. */
function headingOf(section: Section | undefined): string {
  if (!section) return "";
  const location = section.location.slice(-MAX_CONTEXT);
  return section.kind === "heading" ? location : withoutNumbers(location);
}

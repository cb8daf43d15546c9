import type { Stemmer } from "snowball-stemmers";
import required from "../core/required.cjs";
import { detectLanguage, isStopWord, type Language } from "./languages.js";
import { otherSpellings, type Spellings } from "./spellings.js";
import { fold, words } from "./words.js";

/** Words are folded before they are stemmed, so that accents need not be typed. These endings need theirs back. */
const ACCENTED_ENDINGS: Partial<Record<Language, [RegExp, string][]>> = {
  french: [
    [/ee(s?)$/, "ée$1"],
    [/(?<=.{4})ite(s?)$/, "ité$1"],
    [/iere(s?)$/, "ière$1"],
  ],
  spanish: [[/cion$/, "ción"]],
  portuguese: [[/c(?:ao|oes)$/, "ção"]],
};
const COMPOUNDING: readonly Language[] = ["german", "dutch", "swedish", "danish", "norwegian", "finnish"];
const PART = 4;
const MAX_REMEMBERED = 100_000;
const stemmers = new Map<Language, { stemmer: Stemmer; stems: Map<string, string> }>();

/**
 * What a text is matched by: its words in order, folded and stemmed, without stop words. Two texts compare only in the
 * same language, and a short one may not show its own, so detect it on the longer and pass it for both.
 */
export function terms(text: string, language: Language = detectLanguage(text) ?? "english"): string[] {
  return keyWords(text, language).map((word) => stem(word, language));
}

/** The folded words of a text, without stop words. Capitals keep "IT", "WHO" and "OR", unless all is in capitals. */
export function keyWords(text: string, language: Language): string[] {
  const hasLowerCase = text !== text.toUpperCase();
  const kept: string[] = [];
  for (const word of words(text)) {
    const folded = fold(word);
    if (!folded) continue;
    if (!isStopWord(folded, language) || (hasLowerCase && /^[A-Z]{2,3}$/.test(word))) kept.push(folded);
  }
  return kept;
}

/** The folded words by which a text is also found, and which are neither among its `keyWords` nor stop words. */
export function furtherWords(text: string, language: Language): Spellings {
  const { joined, parts } = otherSpellings(text);
  const own = new Set(joined.length + parts.length > 0 ? keyWords(text, language) : []);
  const isFurther = (word: string): boolean => word !== "" && !own.has(word) && !isStopWord(word, language);
  return { joined: joined.filter(isFurther), parts: parts.filter(isFurther) };
}

/** The Snowball stem of a folded word. Cyrillic is stemmed as Russian, and Latin among Russian as English. */
export function stem(word: string, language: Language): string {
  if (/^[a-z]{3,}$/.test(word)) return snowball(word, language === "russian" ? "english" : language);
  return /^[а-я]{3,}$/.test(word) ? snowball(word, "russian") : word;
}

/**
 * The two ends of a stem, in a language that writes compounds as one word. Matched as weak terms of their own, they
 * let "Urlaub" find "Urlaubsantrag" and "Resturlaub" with no dictionary.
 */
export function compoundParts(term: string, language: Language): string[] {
  if (!COMPOUNDING.includes(language) || term.length < PART || !/^[a-z]+$/.test(term)) return [];
  return [`${term.slice(0, PART)}~`, `~${term.slice(-PART)}`];
}

function snowball(word: string, language: Language): string {
  const { stemmer, stems } = stemmers.get(language) ?? loadStemmer(language);
  let found = stems.get(word);
  if (found === undefined) {
    const accented = ACCENTED_ENDINGS[language]?.reduce((each, [from, to]) => each.replace(from, to), word) ?? word;
    found = fold(stemmer.stem(accented)) || word;
    if (stems.size >= MAX_REMEMBERED) stems.clear();
    stems.set(word, found);
  }
  return found;
}

// Required on use, as most commands stem nothing and the package holds every language in one large file.
function loadStemmer(language: Language): { stemmer: Stemmer; stems: Map<string, string> } {
  const { newStemmer } = required.stemmers();
  const loaded = { stemmer: newStemmer(language), stems: new Map<string, string>() };
  stemmers.set(language, loaded);
  return loaded;
}

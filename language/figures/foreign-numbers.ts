// Numbers in the words of languages other than English. n2words can only write them, so they are read by looking for
// what it writes. A language is loaded when it is first needed.

import required from "../../core/required.cjs";
import { languageOf } from "../language-of.js";
import type { Language } from "../languages.js";
import { rarity } from "../rarity.js";
import { fold } from "../words.js";

type Locale = keyof typeof required.numberWriters;

const LOCALES: Record<Exclude<Language, "english">, Locale> = {
  german: "de-DE",
  french: "fr-FR",
  spanish: "es-ES",
  italian: "it-IT",
  portuguese: "pt-PT",
  dutch: "nl-NL",
  swedish: "sv-SE",
  danish: "da-DK",
  norwegian: "nb-NO",
  finnish: "fi-FI",
  russian: "ru-RU",
};
const UNSPACED = /[\p{sc=Han}\p{sc=Hang}\p{sc=Thai}]/u;
/** A longer word may end differently in another case: "тридцать", "тридцати". */
const INFLECTED = /(?<=\p{L}{5})\p{L}$/u;
const LARGEST_READ = 99;

const vocabularies = new Map<string, Map<string, number>>();

/** Whether most of a text's words are not English ones. */
export function isForeign(text: string): boolean {
  const words = text.slice(0, 2000).match(/[\p{L}\p{M}]{3,}/gu) ?? [];
  return words.filter((word) => rarity(word) === 3).length > words.length / 2;
}

/** Whether a text has this whole number in the words of any language. */
export function spells(text: string, value: number): boolean {
  if (!Number.isSafeInteger(value)) return false;
  const plain = plainly(text);
  const mayBeEnglish = languageOf(text) === "english";
  return (Object.keys(required.numberWriters) as Locale[]).some((locale) => {
    const words = spell(value, locale);
    // "Hat" is six in Hungarian.
    if (mayBeEnglish && rarity(words) < 3) return false;
    if (UNSPACED.test(words)) return plain.includes(words);
    return new RegExp(
      `(?<!\\p{L})${words.replace(INFLECTED, "\\p{L}{0,2}").replaceAll(" ", " ?")}(?!\\p{L})`,
      "u",
    ).test(plain);
  });
}

/** The numbers from 2 to 99 that a text spells, each with the word after it. A part of a larger number is left out. */
export function spelledIn(
  text: string,
  language: keyof typeof LOCALES,
): { text: string; value: number; next: string }[] {
  const locale = LOCALES[language];
  const known =
    vocabularies.get(locale) ??
    new Map(Array.from({ length: LARGEST_READ - 1 }, (_, at) => [spell(at + 2, locale), at + 2]));
  vocabularies.set(locale, known);
  const anyOf = (words: string[]): string => words.sort((a, b) => b.length - a.length).join("|");
  const larger = [1e2, 2e2, 3e2, 4e2, 5e2, 6e2, 7e2, 8e2, 9e2, 1e3, 2e3, 5e3, 1e6, 2e6, 5e6, 1e9, 2e9];
  const parts = larger.flatMap((value) => spell(value, locale).split(" ").slice(-1));
  const word = `(?:${anyOf([...known.keys(), ...parts])})(?!\\p{L})`;
  // A short word may join two parts: "cento e vinte".
  const run = new RegExp(`(?<!\\p{L})${word}(?: (?:\\p{L}{1,2} )?${word})*(?= ?(\\p{L}*))`, "gu");
  return [...plainly(text).matchAll(run)].flatMap(([words, next = ""]) => {
    const value = known.get(words);
    return value ? { text: words, value, next } : [];
  });
}

function spell(value: number, locale: Locale): string {
  const { toCardinal } = required.numberWriters[locale]();
  return plainly(toCardinal(value));
}

function plainly(text: string): string {
  return fold(text).replace(/[^\p{L}\p{M}\p{N},.;:]+/gu, " ");
}

import { sentences } from "../../../language/sentences.js";
import { pick } from "../ceiling/inventions.js";

export interface ChangedNumber {
  sources: string[];
  original: string;
  changed: string;
}

// Not the product's reader of numbers, which would pick only those that it can read. "[12]" and "passage 2" are labels.
const NUMBER = /(?<![\d[]|\d[.,]|(?:passage|step)s? [\d, ]*(?:and |& )?)\d+(?:[.,]\d+)*(?![\d\]])/gi;
const LIST_NUMBER = /^\W*\d{1,2}[.):](?:\s|$)/;

/** Ways to check a sentence by searching its sources for a part of it, from the longest part to the shortest. */
export const SUBSTRING_SEARCHES = {
  sentence: (text: string, sources: string[]): boolean => holds(sources, text),
  numberAndWord: (text: string, sources: string[]): boolean =>
    numbersOf(text).every(({ 0: number, index }) => {
      const before = /[\p{L}\p{N}]+\P{L}{0,3}$/u.exec(text.slice(0, index))?.[0];
      const after = /^\P{L}{0,3}[\p{L}\p{N}]+/u.exec(text.slice(index + number.length))?.[0];
      return [before && before + number, after && number + after].some((part) => part && holds(sources, part));
    }),
  number: (text: string, sources: string[]): boolean => numbersOf(text).every(([number]) => holds(sources, number)),
};

/**
 * The sentences of a true text that take a number from its sources, each with a copy that has another of the sources'
 * numbers in its place. No sentence is a quote, so a search for the sentence refuses both, and a search for the number
 * accepts both. The text is the seed.
 */
export function changedNumbers(text: string, sources: string[]): ChangedNumber[] {
  const known = [...new Set(sources.flatMap((source) => source.split("\n").flatMap(numbersOf)).map(([each]) => each))];
  return sentences(text).flatMap(({ start, end }) => {
    const original = text.slice(start, end);
    if (/[?？]$/.test(original) || holds(sources, original)) return [];
    const own = numbersOf(original);
    const target = pick(
      own.filter(([number]) => known.includes(number)),
      original,
    );
    if (!target) return [];
    const { 0: number, index } = target;
    const others = known.filter((other) => own.every(([each]) => each !== other && Number(each) !== Number(other)));
    // A year in the place of a year is harder to tell than a price in its place.
    const alike = others.filter((other) => other.length === number.length);
    const other = pick(alike.length > 0 ? alike : others, `other ${original}`);
    if (!other) return [];
    return { sources, original, changed: original.slice(0, index) + other + original.slice(index + number.length) };
  });
}

function numbersOf(sentence: string): RegExpExecArray[] {
  const numbering = LIST_NUMBER.exec(sentence)?.[0].length ?? 0;
  return [...sentence.matchAll(NUMBER)].filter(({ index }) => index >= numbering);
}

function holds(sources: string[], part: string): boolean {
  return sources.some((source) => source.toLowerCase().includes(part.toLowerCase()));
}

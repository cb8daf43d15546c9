import { type DigitFigure, digitFigures, type Reading } from "../../language/figures/digit-figures.js";
import { type Fact, factAgrees, facts } from "../../language/figures/facts.js";
import { isForeign, spells } from "../../language/figures/foreign-numbers.js";
import { SCALES } from "../../language/figures/numerals.js";
import type { Quantity } from "../../language/figures/quantities.js";
import type { Unit } from "../../language/figures/units.js";
import { languageOf } from "../../language/language-of.js";
import { detectLanguage } from "../../language/languages.js";

/** The figures of some texts, in every way that they may be read. */
export interface KnownFigures {
  add(text: string): void;
  /** `fact` is the date or quantity that the figure is part of, and `within` the text that it stands in. */
  hasDigits(figure: DigitFigure, fact: Fact | undefined, within: string): boolean;
  hasSpelled(value: number, quantity?: Quantity): boolean;
}

interface Stated {
  value: number;
  /** Its value without the word that scales it: the 5 of "5 million". */
  isUnscaled?: boolean;
  /** It follows "=" or "≈". A result may be rounded freely, and given as a percentage. */
  isResult?: boolean;
  unit?: Unit;
  /** It is spelled out with no unit, as in "five people", so it is no price or measure. */
  isCount?: boolean;
}

/** "(in millions)" or "$'000" over a table scales the figures in it. */
const TABLE_SCALE = /(?<!\d[ -]?)\b(thousand|million|billion)s?\b|(?<![\d,.])000s?\b/gi;
/** "An hour" is 1 hour. */
const ARTICLE = /\b(?:an?|per|each|every)(?= \p{L})/giu;
/** Where two digits may be a year: "FY19", "2018-19", "'19", "3/4/19". */
const BEFORE_SHORT_YEAR = /(?:FY ?|\d[-–/.]|['’])$/i;
/** Currencies that share a sign. */
const SHARED_SIGNS = [
  ["USD", "CAD", "AUD"],
  ["JPY", "CNY"],
];
/** Those that are not mistaken for one another, as miles an hour and miles are. An "m" may be minutes or millions. */
const PLAIN_DIMENSIONS = new Set(["percent", "time", "length", "mass", "data", "money"]);

export function knownFigures(): KnownFigures {
  const stated: Stated[] = [];
  const statedFacts: Fact[] = [];
  const written = new Set<string>();
  const tableScales = new Set<number>();
  const months = new Set<number | undefined>();
  let foreign = "";

  function add(text: string): void {
    const found = facts(text);
    const isEnglish = detectLanguage(text) === "english";
    const learn = (figure: DigitFigure): void => {
      const before = text.slice(Math.max(0, figure.start - 4), figure.start);
      const fact = factAt(found, figure);
      const about = { isResult: /[=≈] -?$/.test(before), unit: fact?.kind === "quantity" ? fact.unit : undefined };
      // English has no decimal comma, but its writers abroad do part thousands with a point.
      const readings = isEnglish && figure.text.includes(",") ? figure.readings.slice(0, 1) : figure.readings;
      for (const { value } of readings) {
        stated.push({ ...about, value, isUnscaled: figure.scales.length > 0 });
        for (const scale of figure.scales) stated.push({ ...about, value: value * scale });
        if (isShortYear(figure, before)) stated.push({ value: 1900 + value }, { value: 2000 + value });
      }
      if (figure.readings.length === 0) written.add(figure.text);
      figure.parts.forEach(learn);
    };
    digitFigures(text).forEach(learn);
    for (const fact of found) {
      statedFacts.push(fact);
      if (fact.kind === "date") months.add(fact.month);
      else if (!/^[\d.,]+$/.test(fact.numeral))
        stated.push({
          value: Math.abs(fact.value),
          unit: fact.unit,
          isCount: !fact.unit && /^\p{sc=Latin}/u.test(fact.numeral),
        });
    }
    for (const { index, 0: article } of text.matchAll(ARTICLE)) {
      const after = text.slice(index + article.length, index + 24);
      const [one] = facts(`1${after}`, "english");
      if (one?.kind === "quantity" && one.unit) statedFacts.push(one);
    }
    if (isForeign(text)) {
      foreign += `${text};`;
      // Most languages use one word for "a" and "one".
      if (languageOf(text) !== "english") stated.push({ value: 1 });
    }
    for (const [, word = "thousand"] of text.matchAll(TABLE_SCALE))
      tableScales.add(SCALES.get(word.toLowerCase()) ?? 1);
  }

  function hasReading(reading: Reading, scales: number[], unit: Unit | undefined): boolean {
    const isPercent = unit?.dimension === "percent";
    // Rounding shows in a decimal or a scale, and must leave two digits: "1.5 million", "12.3".
    const looksRounded = (reading.step < 1 || scales.length > 0) && reading.value / reading.step >= 10;
    return stated.some((other) => {
      if (areAtOdds(unit, other.unit) || (other.isUnscaled && scales.length > 0)) return false;
      // A word may stand between a number and its time: "two full weeks".
      if (other.isCount && unit && unit.dimension !== "time") return false;
      const mayRound = looksRounded || other.isResult;
      const values = [other.value, ...[...tableScales].map((scale) => other.value * scale)];
      if (isPercent && (other.isResult || (other.value < 1 && !other.unit))) values.push(other.value * 100);
      if (other.unit?.name === "%" && !unit) values.push(other.value / 100);
      return [1, ...scales].some((scale) =>
        values.some((value) => isNear(value / scale, reading.value, mayRound ? reading.step / 2 : 0)),
      );
    });
  }

  const isSpelledAbroad = (value: number): boolean => foreign !== "" && spells(foreign, value);
  const agrees = (fact: Fact | undefined): boolean =>
    fact !== undefined && statedFacts.some((other) => !lacksUnit(other, fact) && factAgrees(fact, other));

  function hasDigits(figure: DigitFigure, fact: Fact | undefined, within: string): boolean {
    const { text, readings, scales, parts, start, end } = figure;
    const [before, after] = [within.slice(Math.max(0, start - 4), start), within.slice(end, end + 2)];
    const unit = fact?.kind === "quantity" ? fact.unit : undefined;
    const years = isShortYear(figure, before) ? [1900, 2000].map((century) => century + Number(text)) : [];
    // A date may be put together from its parts, but version 2.1.3 is not 1.2.3.
    const isWhole = fact?.kind !== "date" && /^\d+(?:\.\d+){2,}$/.test(text);
    return (
      written.has(text) ||
      // A month may be given by its number, in a date: "3/2024", "3월".
      (months.has(Number(text)) &&
        (fact?.kind === "date" || /^[-/.]\d|^ ?[月월]/.test(after) || /\d[-/.]$/.test(before))) ||
      (text === "00" && before.endsWith(":")) ||
      readings.some((reading) => hasReading(reading, scales, unit)) ||
      years.some((year) => stated.some(({ value }) => value === year)) ||
      (!isWhole && (agrees(fact) || (parts.length > 0 && parts.every((part) => hasDigits(part, undefined, within))))) ||
      readings.some(({ value }) => isSpelledAbroad(value * (scales[0] ?? 1)))
    );
  }

  function hasSpelled(value: number, quantity?: Quantity): boolean {
    return hasReading({ value, step: 1 }, [], quantity?.unit) || agrees(quantity) || isSpelledAbroad(value);
  }

  return { add, hasDigits, hasSpelled };
}

/** The fact that a figure is part of. `found` is in order. */
export function factAt(found: Fact[], { start, end }: DigitFigure): Fact | undefined {
  let [low, high] = [0, found.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if ((found[middle]?.end ?? 0) < end) low = middle + 1;
    else high = middle;
  }
  const fact = found[low];
  return fact && fact.start <= start ? fact : undefined;
}

/** `hasReading` has already weighed a bare number against one with a unit. */
function lacksUnit(stated: Fact, claimed: Fact): boolean {
  return stated.kind === "quantity" && claimed.kind === "quantity" && !stated.unit && !!claimed.unit && !claimed.bound;
}

function isShortYear({ text }: DigitFigure, before: string): boolean {
  return /^\d\d$/.test(text) && BEFORE_SHORT_YEAR.test(before);
}

function isNear(a: number, b: number, tolerance: number): boolean {
  // A tool's own sums leave noise in the last places: 0.05000000000000071.
  const noise = Number.isInteger(a) ? 0 : 1e-9;
  return Math.abs(a - b) <= tolerance + Math.min(noise, Math.abs(b) * 1e-6) + Math.abs(b) * Number.EPSILON * 2;
}

/** 30 weeks are not 30 days. Whether 5 days are 5 business days is for the judge. */
function areAtOdds(a: Unit | undefined, b: Unit | undefined): boolean {
  if (!a || !b || a.name === b.name) return false;
  if (a.dimension !== b.dimension)
    return [a, b].every(({ dimension, name }) => PLAIN_DIMENSIONS.has(dimension) && name !== "metre");
  if (a.dimension === "percent") return false;
  if (a.base === "workday" || b.base === "workday") return false;
  return !SHARED_SIGNS.some((names) => names.includes(a.name) && names.includes(b.name));
}

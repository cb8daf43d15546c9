import type { Language } from "../languages.js";
import { numeralPattern, numeralValue, plainDigits, SCALES } from "./numerals.js";
import { conversion, UNITS, type Unit } from "./units.js";

export type Bound = "above" | "below" | "about";

export interface Quantity {
  kind: "quantity";
  /** With its bound, currency and unit: "more than $5 million a year". */
  text: string;
  start: number;
  end: number;
  value: number;
  /** The number as it was written, without what surrounds it. */
  numeral: string;
  unit?: Unit;
  /** The unit's name after "per": "month" in "$5 per month". */
  per?: string;
  bound?: Bound;
  /** One end of a range, such as "5 to 10 days". Both ends carry the unit. */
  range?: "low" | "high";
  /** A word that often counts nothing: "one of them", "the first step". */
  loose?: boolean;
  /** It names a version or a section, so that 2.10 is not 2.1. */
  label?: boolean;
}

const BOUNDS: Record<Bound, string> = {
  above:
    "more than|greater than|higher than|longer than|older than|over|above|at least|exceeding|in excess of|upwards of|a minimum of|no less than|not less than|no fewer than|mehr als|über|mindestens|plus de|au moins|más de|al menos|超过|至少|>|≥",
  below:
    "less than|fewer than|lower than|shorter than|younger than|under|below|at most|up to|a maximum of|no more than|not more than|no later than|no longer than|weniger als|unter|höchstens|bis zu|moins de|menos de|不到|不超过|最多|<|≤",
  about:
    "about|around|approximately|roughly|nearly|almost|circa|close to|an estimated|etwa|rund|ungefähr|fast|environ|大约|约|約|~",
};
const CURRENCY = String.raw`(?:\b(?:us|ca?|au?))?\$|[€£¥₹]|\b(?:usd|eur|gbp|jpy|cny|chf|inr|cad|aud)`;
const SUFFIXES: Record<string, number> = { k: 1e3, m: 1e6, b: 1e9 };
const RATES: Record<string, string> = {
  hourly: "hour",
  daily: "day",
  weekly: "week",
  monthly: "month",
  annually: "year",
  yearly: "year",
};
const WORD_END = String.raw`(?!(?<=\p{sc=Latin})\p{sc=Latin})`;
const CLOCK = String.raw`(?<hour>2[0-3]|[01]?\d)(?::(?<minute>[0-5]\d)(?!\d)|(?=\s?[ap]\.?m\b))(?:\s?(?<half>[ap])(?:\.m\.?|m\b))?`;
const TIME_OF_DAY: Unit = { name: "o'clock", dimension: "time of day", base: "o'clock", factor: 1 };
const patterns = new Map<Language, RegExp>();

/** Every number in a text, in order, with what qualifies it. `facts` first sets the dates apart. */
export function readQuantities(text: string, language: Language): Quantity[] {
  const found: Quantity[] = [];
  let scaled = false;
  // In lower case, as the pattern takes seven times as long to compile if it must ignore case. "İ" would grow.
  const plain = plainDigits(text).replaceAll("İ", "I").toLowerCase();
  for (const { 0: match, index: start, groups = {} } of plain.matchAll(patternFor(language))) {
    const end = start + match.length;
    const { quantity, scale } = read(groups, text.slice(start, end), language);
    const next: Quantity = { ...quantity, kind: "quantity", text: text.slice(start, end), start, end };
    qualify(next, text.slice(Math.max(0, start - 24), start));
    const previous = found.at(-1);
    if (previous) joinRange(previous, next, text, scaled ? 1 : scale);
    scaled = scale !== 1;
    found.push(next);
  }
  return found;
}

/** Whether `stated` bears out `claimed`: the same amount, or one that the claim rounds or bounds and says so. */
export function quantityAgrees(claimed: Quantity, stated: Quantity): boolean {
  const factor = claimed.unit && stated.unit ? conversion(stated.unit, claimed.unit) : 1;
  if (factor === undefined || (claimed.per && stated.per && claimed.per !== stated.per)) return false;
  if ((claimed.unit?.dimension === "percent") !== (stated.unit?.dimension === "percent")) return false;
  if (stated.range && stated.unit && !claimed.range && !claimed.bound) return false;
  if ([claimed.bound, stated.bound].sort().join() === "above,below") return false;
  if (stated.label || /^\d{16,}$/.test(stated.numeral)) return claimed.numeral === stated.numeral;

  const gap = stated.value * factor - claimed.value;
  if (Math.abs(gap) <= Math.abs(claimed.value) * Number.EPSILON * 2) return true;
  if (!claimed.bound || claimed.bound === stated.bound) return false;
  const step = lastPlace(claimed.value);
  if (claimed.bound === "about") return Math.abs(gap) <= Math.min(step / 2, Math.abs(claimed.value) / 10);
  const excess = claimed.bound === "above" ? gap : -gap;
  return !stated.bound && excess > 0 && excess < step;
}

function read(
  groups: Record<string, string | undefined>,
  written: string,
  language: Language,
): { quantity: Omit<Quantity, "kind" | "text" | "start" | "end">; scale: number } {
  const { numeral = "", hour, minute = "0", half, currency, suffix = "", sign, per, rate = "" } = groups;
  const bound = (["above", "below", "about"] as const).find((name) => groups[name]);
  if (hour) {
    const hours = half ? (Number(hour) % 12) + (half === "p" ? 12 : 0) : Number(hour);
    return { quantity: { value: hours + Number(minute) / 60, numeral: hour, unit: TIME_OF_DAY }, scale: 1 };
  }
  // 5M is millions, and so is 5m beside a currency.
  const metres = /\dm/.test(written) && suffix === "m" && !currency && !groups.unit;
  const unit = unitNamed(metres ? "m" : (currency ?? groups.percent?.replace("百分之", "%") ?? groups.unit));
  const scale = SCALES.get(groups.scale ?? "") ?? (metres ? 1 : (SUFFIXES[suffix] ?? 1));
  const value = Number((numeralValue(numeral, language) * scale * (sign ? -1 : 1)).toPrecision(16));
  const loose =
    !unit && scale === 1 && /^(?:one|first|second|third|once|twice|half(?: an?)?|\p{sc=Han})$/iu.test(numeral);
  return {
    quantity: { value, numeral, unit, per: unitNamed(per)?.name ?? RATES[rate], bound, loose },
    scale,
  };
}

function qualify(quantity: Quantity, before: string): void {
  // "The two met" counts what was named before.
  if (/^two$/i.test(quantity.text) && /\bthe $/i.test(before)) quantity.loose = true;
  if (/(?:\b(?:v|version|release|section|clause)|§) ?$/i.test(before) && /^\d+\./.test(quantity.text))
    quantity.label = true;
  // A table gives the unit in its column's name: "Discount (%): 15".
  quantity.unit ??= unitNamed(/\((?:in )?([^()]+)\): $/.exec(before)?.[1]);
}

/** In "5 to 10 million euros" the first number takes its scale and unit from the second. */
function joinRange(low: Quantity, high: Quantity, text: string, scale: number): void {
  const between = text.slice(low.end, high.start).trim().toLowerCase();
  const before = text.slice(Math.max(0, low.start - 9), low.start).toLowerCase();
  const paired = /^(?:and|und|et|y)$/.test(between) && /(?:between|zwischen|entre) $/.test(before);
  if (!paired && !/^(?:[-–—~]|to|or|bis|à|至|到)$/.test(between)) return;
  if (low.value * scale <= high.value) low.value *= scale;
  low.unit ??= high.unit;
  low.per ??= high.per;
  if (low.unit?.dimension === "money") high.unit ??= low.unit;
  // "From 5 to 10" is as often a change as a range.
  if (low.value < high.value && !/(?:from|von|by) $/.test(before)) [low.range, high.range] = ["low", "high"];
}

/** The place of the last digit that is not zero: 100 for 1,200. */
function lastPlace(value: number): number {
  const [digits = "", exponent] = Math.abs(value).toExponential().replace(".", "").split("e");
  return 10 ** (Number(exponent) - digits.length + 1);
}

function unitNamed(spelling = ""): Unit | undefined {
  return UNITS.get(spelling.toLowerCase());
}

function patternFor(language: Language): RegExp {
  const known = patterns.get(language);
  if (known) return known;
  const bounds = Object.entries(BOUNDS).map(([name, words]) => `(?<${name}>${words})`);
  const units = anyOf(UNITS.keys());
  const pattern = new RegExp(
    [
      String.raw`(?:(?<!\p{sc=Latin})(?:${bounds.join("|")})\s?)?`,
      String.raw`(?:${CLOCK}|(?<sign>(?<=[ (:=])(?<![\d%] )[-−](?=[\d$€£]))?(?:(?<currency>${CURRENCY})\s?|(?<percent>百分之))?`,
      `(?<numeral>${numeralPattern(language)})(?:(?<=\\d)(?:st|nd|rd|th)\\b)?`,
      String.raw`(?:[\s-]?(?<scale>${anyOf(SCALES.keys())})${WORD_END}|(?<=\d)(?<suffix>[kmb])\b)?`,
      String.raw`(?:[\s-]?(?<unit>${units})${WORD_END})?`,
      String.raw`(?:(?:\s?/\s?|\s(?:per|an?|each|every|pro)\s)(?<per>${units})${WORD_END}|\s(?<rate>${anyOf(Object.keys(RATES))})\b)?)`,
    ].join(""),
    "gu",
  );
  patterns.set(language, pattern);
  return pattern;
}

function anyOf(spellings: Iterable<string>): string {
  return [...spellings]
    .sort((a, b) => b.length - a.length)
    .join("|")
    .replaceAll("$", "\\$");
}

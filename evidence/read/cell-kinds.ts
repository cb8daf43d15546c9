import { type TableRow, texts } from "./grid.js";

export type Kind = "number" | "year" | "date" | "measure" | "address" | "blank" | "word";

const KINDS: [Kind, RegExp][] = [
  ["year", /^(?:19|20)\d\d$/],
  ["date", /^(?:\d{4}-\d\d(?:-\d\d.{0,16})?|\d\d?([./-])\d\d?\1\d{2,4}|\d\d?:\d\d.{0,6})$/],
  ["date", /^(?:\d\d?\.? \p{L}{3,9}\.?|\p{L}{3,9}\.? \d\d?,) \d{4}$/u],
  ["number", /^[-+−(]?(?:\p{Lu}{0,2}\p{Sc})? ?[-−(]?\.?\d[\d.,'’ ]*[%\p{Sc})]?$/u],
  ["measure", /^[-+−<>~]?\p{Sc}?\d[\d.,'–-]* ?[\p{L}°/]{1,12}$/u],
  ["address", /^(?:https?:\/\/\S+|[^\s@]+@[^\s@]+)$/],
  ["blank", /^(?:[-–—?]+|n\/?a|tb[cd]|none|null|nan)$/i],
];
const UNIT_NAMES = new Set([...Intl.supportedValuesOf("unit"), "thousand", "million", "billion", "tonne", "piece"]);
const UNIT_SIGN = /^(?:[\p{Sc}%‰#]\p{L}{0,2}|\p{Sc}?['’]?000s?|°?\p{L}{1,4}[²³.]?)$/u;

export function kindOf(text: string): Kind {
  const plain = text.length < 200 ? text.normalize("NFKC") : "";
  return KINDS.find(([, pattern]) => pattern.test(plain))?.[0] ?? "word";
}

export function isFigure(text: string): boolean {
  return !["word", "blank", "address"].includes(kindOf(text));
}

/** Years and dates may name columns; other figures are values. */
export function holdsValues(entry: TableRow): boolean {
  return texts(entry).some((text) => ["number", "measure"].includes(kindOf(text)));
}

/** "kg", "EUR million", "days", "km/h", or anything short in brackets. */
export function isUnit(text: string): boolean {
  if (/^[([].{1,24}[)\]]$/.test(text)) return true;
  const words = text.split(/[ /]+/);
  const known = (word: string): boolean => UNIT_SIGN.test(word) || UNIT_NAMES.has(word.toLowerCase().replace(/s$/, ""));
  return kindOf(text) !== "blank" && words.length <= 3 && words.every(known);
}

/** What three quarters of a column's values have in common, by some measure. Blanks say nothing. */
export function usual<T>(values: string[], measure: (text: string) => T): T | undefined {
  const given = values.filter((text) => kindOf(text) !== "blank").map(measure);
  return given.find((one) => given.filter((other) => other === one).length >= 0.75 * given.length);
}

/** A value with its digits made alike: `$1,200` and `$35` share one, and `4 days` has another. */
export function patternOf(text: string): string {
  if (kindOf(text) === "address") return "@";
  return text
    .normalize("NFKC")
    .replace(/[-+−(]?\d[\d.,'’]*\)?/g, "9")
    .replace(/(?<=9) (?=9)|s$/g, "")
    .replace(/9+/g, "9");
}

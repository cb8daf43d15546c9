import { calendarDates } from "../../language/figures/dates.js";
import { digitFigures } from "../../language/figures/digit-figures.js";
import { type Fact, facts } from "../../language/figures/facts.js";
import { spelledIn } from "../../language/figures/foreign-numbers.js";
import type { Quantity } from "../../language/figures/quantities.js";
import { languageOf } from "../../language/language-of.js";
import { calculate, operandsOf } from "../calculator.js";
import { factAt, type KnownFigures, knownFigures } from "./known-figures.js";
import { withoutMarks } from "./split-claims.js";

/** Numbers that a calculation may bring along, to halve, to take a percentage or to convert units. */
export const CONSTANTS: string[] = ["1", "2", "7", "12", "24", "52", "60", "100", "365", "1000"];

const LIST_NUMBER = /(?<=^|[\s(*])(?:step )?(\d{1,2})(?:[.)]|(?<=step \d+):)\**\s(?=\s*\S)/gi;
/** Up to here, a number in words with no unit may count what the text itself lists: "there are two ways". */
const MAX_COUNTED = 12;

/** The first figure of a text that is in none of its sources, and that no calculation on their figures gives. */
export function unsourcedFigure(
  text: string,
  sources: readonly string[],
  calculations: readonly string[] = [],
): string | undefined {
  const known = knownFigures();
  // Most replies have no figure, and their sources may be long.
  if (!unknownFigure(text, known)) return undefined;
  for (const source of sources) known.add(source);
  for (const expression of calculations) {
    if (operandsOf(expression).every((operand) => CONSTANTS.includes(operand) || !unknownFigure(operand, known)))
      known.add(resultOf(expression));
  }
  return unknownFigure(text, known)?.digits;
}

/** The first figure of a text that is not known, alone and with its unit. */
export function unknownFigure(text: string, known: KnownFigures): { digits: string; phrase: string } | undefined {
  const asserted = withoutMarks(withoutListNumbers(text));
  const found = facts(asserted);
  const listed = countListed(asserted);
  const counts = (value: number, at: number): boolean => value === listed && at < asserted.lastIndexOf(": ");
  for (const figure of digitFigures(asserted)) {
    const fact = factAt(found, figure);
    if (!counts(Number(figure.text), figure.start) && !known.hasDigits(figure, fact, asserted))
      return { digits: figure.text, phrase: fact?.text ?? figure.text };
  }
  const unknown = spelledAmounts(asserted, found).find(
    ({ value, quantity }) => !counts(value, quantity?.start ?? 0) && !known.hasSpelled(value, quantity),
  );
  return unknown && { digits: unknown.text, phrase: unknown.text };
}

/** A text may count what it goes on to list: "in 2 years: 2018 and 2019". */
function countListed(text: string): number | undefined {
  const list = /: ([^:\n]+)$/.exec(text)?.[1] ?? "";
  const { length } = list.split(list.includes(";") ? ";" : /,? and |, /);
  return length > 1 ? length : undefined;
}

function spelledAmounts(text: string, found: Fact[]): { text: string; value: number; quantity?: Quantity }[] {
  const language = languageOf(text);
  if (language === "english")
    return found
      .filter(isSpelledAmount)
      .map((quantity) => ({ text: quantity.text, value: Math.abs(quantity.value), quantity }));
  return spelledIn(text, language).flatMap(({ text: words, value, next }) => {
    const [quantity] = facts(`${value} ${next}`, language);
    const isAmount = quantity?.kind === "quantity" && (quantity.unit !== undefined || value > MAX_COUNTED);
    return isAmount ? { text: words, value, quantity } : [];
  });
}

function isSpelledAmount(fact: Fact): fact is Quantity {
  if (fact.kind !== "quantity" || /\d/.test(fact.numeral) || fact.loose || fact.value <= 1) return false;
  // "The second day" and "a third year" are places in a row.
  return !/(?:second|third|th)$/.test(fact.numeral) && (fact.unit !== undefined || fact.value > MAX_COUNTED);
}

/** Blanks the numbers that label items, and keeps offsets. A label opens its line, or counts on from a 1 in it. */
export function withoutListNumbers(text: string): string {
  return text.replace(/.+/g, (line) => {
    const numbers = [...line.matchAll(LIST_NUMBER)].map(([, number]) => Number(number));
    let next: number | undefined;
    return line.replace(LIST_NUMBER, (label, digits: string, at: number) => {
      const number = Number(digits);
      const opensLine = at < 40 && /^[\s*#>(-]*$/.test(line.slice(0, at));
      const isDate = calendarDates(line.slice(at, at + 24))[0]?.start === 0;
      if (isDate || !(opensLine || number === next || (number === 1 && numbers.includes(2)))) return label;
      if (number === 1 || number === next) next = number + 1;
      return " ".repeat(label.length);
    });
  });
}

function resultOf(expression: string): string {
  try {
    return calculate(expression);
  } catch {
    return "";
  }
}

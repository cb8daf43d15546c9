import { languageOf } from "../language-of.js";
import type { Language } from "../languages.js";
import { calendarDates, type DateMention, dateAgrees } from "./dates.js";
import { type Quantity, quantityAgrees, readQuantities } from "./quantities.js";

export type Fact = Quantity | DateMention;

/** The dates and quantities of a text, in order and without overlap. The language says how to read 1.000. */
export function facts(text: string, language: Language = languageOf(text)): Fact[] {
  const dates = calendarDates(text);
  let rest = "";
  for (const { start, end } of dates) rest += text.slice(rest.length, start) + "_".repeat(end - start);
  const numbers = readQuantities(rest + text.slice(rest.length), language);
  return [...dates, ...numbers.map((quantity) => asYear(quantity) ?? quantity)].sort((a, b) => a.start - b.start);
}

/** Whether `stated` bears out `claimed`. Not symmetric: "4 May 2012" bears out "2012", and 312 "over 300". */
export function factAgrees(claimed: Fact, stated: Fact): boolean {
  if (claimed.text === stated.text) return true;
  if (claimed.kind === "date" && stated.kind === "date") return dateAgrees(claimed, stated);
  if (claimed.kind === "quantity" && stated.kind === "quantity") return quantityAgrees(claimed, stated);
  // What looks like a year may be a count: "1500 people" and "1,500 people".
  const count = plainNumber(claimed);
  return count !== undefined && count === plainNumber(stated);
}

/** Whether two facts could answer the same question: two dates, two durations, two sums of money, two counts. */
export function comparable(a: Fact, b: Fact): boolean {
  if (a.kind === "date" && b.kind === "date") return Boolean((a.year && b.year) || (a.month && b.month));
  if (a.kind === "date" || b.kind === "date") return false;
  return a.unit?.dimension === b.unit?.dimension;
}

function asYear({ numeral, value, unit, text, start, end }: Quantity): DateMention | undefined {
  const isYear = /^\d{4}$/.test(numeral) && value >= 1000 && value <= 2100 && (!unit || text.endsWith("年"));
  return isYear ? { kind: "date", text, start, end, year: value } : undefined;
}

function plainNumber(fact: Fact): number | undefined {
  if (fact.kind === "quantity") return fact.value;
  return fact.month === undefined && !fact.years ? fact.year : undefined;
}

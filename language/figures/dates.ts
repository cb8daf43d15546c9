import { plainDigits } from "./numerals.js";

export interface DateParts {
  year?: number;
  month?: number;
  day?: number;
}

/** A date with the parts that the text gives: "May 2012" has no day. */
export interface DateMention extends DateParts {
  kind: "date";
  text: string;
  start: number;
  end: number;
  /** How many years it covers, for a decade. */
  years?: number;
  /** 03/04/2024: day and month may be the other way round. */
  ambiguous?: boolean;
}

const MONTH_NAMES = [
  "january jan januar janvier enero gennaio janeiro januari",
  "february feb februar février febrero febbraio fevereiro februari",
  "march mar märz mars marzo março maart",
  "april apr avril abril aprile",
  "may mai mayo maggio maio mei",
  "june jun juni juin junio giugno junho",
  "july jul juli juillet julio luglio julho",
  "august aug août agosto augustus",
  "september sept sep septembre septiembre settembre setembro",
  "october oct oktober okt octobre octubre ottobre outubro",
  "november nov novembre noviembre novembro",
  "december dec dezember dez décembre diciembre dicembre dezembro",
].map((names) => names.split(" "));
const MONTHS = new Map(MONTH_NAMES.flatMap((names, index) => names.map((name): [string, number] => [name, index + 1])));

const MONTH = String.raw`(?<!\p{L})(?<month>${[...MONTHS.keys()].join("|")})(?!\p{L})`;
const DAY = String.raw`(?<day>3[01]|[12]\d|0?[1-9])(?:st|nd|rd|th|er)?`;
const YEAR = String.raw`(?<year>[12]\d{3})`;
const NUMERIC_MONTH = "(?<month>1[0-2]|0?[1-9])";
const PREPOSITION = "in|of|since|until|from|to|by|on|last|next|this|early|late|mid|and|or|before|after|im|en|seit|bis";
// Longest first: a later form never takes what an earlier one has.
const FORMS = [
  `${YEAR}[-/.]${NUMERIC_MONTH}[-/.]${DAY}`,
  String.raw`(?<first>[0-3]?\d)(?<mark>[-/.])(?<second>[0-3]?\d)\k<mark>${YEAR}`,
  `(?:${YEAR} ?年 ?)?${NUMERIC_MONTH} ?月(?: ?${DAY} ?[日号])?`,
  String.raw`${MONTH}\.? ${DAY} ?,? ${YEAR}`,
  String.raw`${DAY}\.? (?:of |de )?${MONTH}(?:\.? ?,? (?:de )?${YEAR})?`,
  String.raw`${MONTH}\.? ?,? (?:of |de )?${YEAR}`,
  String.raw`${MONTH}\.? (?:the )?${DAY}(?![\p{L}%])`,
  `(?<=(?<!\\p{L})(?:${PREPOSITION})[ -])(?=\\p{L}{4}|may)(?!mars|augustus|julio|mayo)${MONTH}`,
  String.raw`(?<year>[12]\d\d0)(?<decade>['’]?s(?!\p{L})|er|年代)`,
].map((form) => new RegExp(String.raw`(?<!\d[.,:]?)${form.replaceAll(/ (?![-?])/g, "\\s")}(?!(?<=\d)[.,:]?\d)`, "giu"));

/** The dates in a text that name a month or a decade, in order. `facts` also finds years that stand alone. */
export function calendarDates(text: string): DateMention[] {
  const plain = plainDigits(text);
  const taken = new Uint8Array(text.length);
  const found: DateMention[] = [];
  for (const form of FORMS) {
    for (const { 0: match, index: start, groups = {} } of plain.matchAll(form)) {
      const end = start + match.length;
      const parts = partsOf(groups);
      if (!parts || taken.subarray(start, end).includes(1)) continue;
      taken.fill(1, start, end);
      found.push({ kind: "date", text: text.slice(start, end), start, end, ...parts });
    }
  }
  return found.sort((a, b) => a.start - b.start);
}

/** Whether `stated` gives every part that `claimed` gives, and the same. */
export function dateAgrees(claimed: DateMention, stated: DateMention): boolean {
  const { year, month, day, years = 1 } = claimed;
  if (year !== undefined) {
    const within =
      stated.year !== undefined && stated.year >= year && stated.year + (stated.years ?? 1) <= year + years;
    if (!within) return false;
  }
  const fits = (m?: number, d?: number): boolean => (month ?? m) === m && (day ?? d) === d;
  return fits(stated.month, stated.day) || (claimed.ambiguous !== stated.ambiguous && fits(stated.day, stated.month));
}

function partsOf(groups: Record<string, string | undefined>): Partial<DateMention> | undefined {
  const { month, first, second, mark, decade } = groups;
  const year = groups.year ? Number(groups.year) : undefined;
  if (decade) return { year, years: groups.year?.endsWith("00") ? 100 : 10 };
  if (month === undefined) {
    const [a, b] = [Number(first), Number(second)];
    if (Math.min(a, b) > 12) return undefined;
    if (a > 12 || (mark === "." && b <= 12)) return { year, month: b, day: a };
    return { year, month: a, day: b, ...(b <= 12 && { ambiguous: true }) };
  }
  if (year === undefined && /^(?:may|march|mar)$/.test(month)) return undefined;
  return {
    year,
    month: MONTHS.get(month.toLowerCase()) ?? Number(month),
    day: groups.day ? Number(groups.day) : undefined,
  };
}

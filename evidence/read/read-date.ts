import { plainDigits } from "../../language/figures/numerals.js";

const LOCALES = "en en-GB de fr es it pt nl sv da nb fi pl cs sk hu ro tr ru uk el id".split(" ");
const TIME =
  /(?:T|\b)\d\d?:\d\d(?::\d\d(?:\.\d+)?)?(?:\s*[ap]\.?m\b\.?)?(?:\s*(?:[a-z]{1,4}\b)?(?:[-+]\d\d:?\d\d)?)(?:\s*\(.*\))?/i;
const ORDINAL = /(?<=\d)(?:st|nd|rd|th|er|º|°)(?!\p{L})/gu;
/** What the calendars of those locales put between the parts of a date. */
const FILLER = /^(?:of|the|at|de|del|den|um|à|r|г|р|года|[年月日号년월일])$/;

interface Names {
  months: Map<string, Set<number>>;
  weekdays: Set<string>;
}
let names: Names | undefined;

/** A date as ISO 8601. Undefined if it is none, or could be two, as 01/02/2024 could. */
export function readDate(written: string): string | undefined {
  const instant = written
    .trim()
    .replace(/ (?=\d\d:)/, "T")
    .replace(/ (?=[-+]\d)/, "");
  if (isIsoDate(instant)) return instant;
  if (written.length > 100) return undefined;
  const text = plainDigits(written).replace(TIME, " ").toLowerCase().replace(ORDINAL, "");
  const readings = readingsOf(text.replace(/^\s*(\d{4})(\d\d)(\d\d)\s*$/, "$1-$2-$3"))
    .map((parts) => parts.map((part) => String(part).padStart(2, "0")).join("-"))
    .filter(isIsoDate);
  return new Set(readings).size === 1 ? readings[0] : undefined;
}

/** Each year, month and day that the text could mean. */
function readingsOf(text: string): (string | number)[][] {
  const numbers: string[] = text.match(/\d+/g) ?? [];
  const year = numbers.find((number) => number.length === 4);
  const [first, second, ...more] = numbers.filter((_, index) => index !== numbers.indexOf(year ?? ""));
  const words = (text.match(/[\p{L}\p{M}]+/gu) ?? []).filter((word) => !FILLER.test(word));
  if (!year || more.length > 0) return [];
  if (words.length > 0) {
    names ??= calendarNames();
    const { months, weekdays } = names;
    if (!words.every((word) => months.has(word) || weekdays.has(word))) return [];
    // "mar" is also a Tuesday in Spain, but a weekday comes first.
    const named = words
      .slice(words.length > 1 && weekdays.has(words[0] ?? "") ? 1 : 0)
      .flatMap((word) => [...(months.get(word) ?? [])]);
    if (named.length > 0) return second ? [] : named.map((month) => (first ? [year, month, first] : [year, month]));
  }
  if (!first) return [[year]];
  if (!second) return [[year, first]];
  return numbers[0] === year
    ? [[year, first, second]]
    : [
        [year, first, second],
        [year, second, first],
      ];
}

function calendarNames(): Names {
  const found: Names = { months: new Map(), weekdays: new Set() };
  for (const locale of LOCALES) {
    for (const length of ["long", "short"] as const) {
      // Slavic months change their ending after a day.
      for (const day of ["numeric", undefined] as const) {
        const format = new Intl.DateTimeFormat(locale, { month: length, weekday: length, day, timeZone: "UTC" });
        for (let month = 1; month <= 12; month++) {
          for (const { type, value } of format.formatToParts(Date.UTC(2024, month - 1, 1))) {
            for (const word of value.toLowerCase().match(/\p{L}+/gu) ?? []) {
              if (type === "weekday") found.weekdays.add(word);
              if (type === "month") found.months.set(word, (found.months.get(word) ?? new Set<number>()).add(month));
            }
          }
        }
      }
    }
  }
  return found;
}

function isIsoDate(text: string): boolean {
  if (!/^\d{4}(?:-\d\d(?:-\d\d(?:T.+)?)?)?$/.test(text) || Number.isNaN(Date.parse(text))) return false;
  // Date.parse rolls 30 February over into March.
  const day = text.slice(0, 10);
  return new Date(day).toISOString().startsWith(day);
}

import { calendarDates } from "../../language/figures/dates.js";

export type DateOrder = "day" | "month";

const ISO = /^(\d{4})[-/.](\d\d?)(?:[-/.](\d\d?)(?:[ T](\d\d:\d\d(?::\d\d)?).*)?|(?<=-\d\d))$/;
const NUMERIC = /^(\d\d?)([-/.])(\d\d?)\2(\d{4}|\d\d)(?:,? (\d\d?:\d\d.*))?$/;
/** A year of two digits below this is of this century. */
const PIVOT = 70;

/** A cell that is a date, as ISO 8601, which sorts as text. `order` is that of its column, for "03/04/2024". */
export function dateOf(cell: string, order: DateOrder): string | undefined {
  if (cell.length > 40 || !/\d/.test(cell)) return undefined;
  const iso = ISO.exec(cell);
  if (iso) return written(Number(iso[1]), Number(iso[2]), iso[3] ? Number(iso[3]) : undefined, iso[4]);
  const [, first, , second, digits = "", time] = NUMERIC.exec(cell) ?? [];
  if (first) {
    const year = Number(digits) + (digits.length > 2 ? 0 : Number(digits) < PIVOT ? 2000 : 1900);
    const [day = 0, month = 0] = ((orderOf(cell) ?? order) === "day" ? [first, second] : [second, first]).map(Number);
    return written(year, month, day, time && clockOf(time));
  }
  // A date in words has a year, which spares the many patterns for the names of months.
  if (!/\p{L}/u.test(cell) || !/\d{4}|-\d\d$/.test(cell)) return undefined;
  // A spreadsheet writes "5-Mar-24".
  const spaced = cell.replace(/^(\d\d?)-(\p{L}+)-(?=(\d\d)$|\d{4})/u, (_, day, month, short) =>
    short ? `${day} ${month} ${Number(short) < PIVOT ? 20 : 19}` : `${day} ${month} `,
  );
  const [date, ...others] = calendarDates(spaced);
  const isWhole = date && others.length === 0 && date.text.length * 2 > spaced.length;
  return isWhole && date.year && date.month ? written(date.year, date.month, date.day) : undefined;
}

/** The order that a date proves by itself. Nobody writes the month first with dots. */
export function orderOf(cell: string): DateOrder | undefined {
  const [, first, mark, second] = NUMERIC.exec(cell) ?? [];
  if (Number(second) > 12) return "month";
  return Number(first) > 12 || mark === "." ? "day" : undefined;
}

export function readsBothWays(cell: string): boolean {
  return NUMERIC.test(cell) && dateOf(cell, "day") !== dateOf(cell, "month");
}

function clockOf(time: string): string {
  const [, hour, rest, half] = /^(\d+)((?::\d\d)+) ?([ap])?/i.exec(time) ?? [];
  const hours = half ? (Number(hour) % 12) + (half.toLowerCase() === "p" ? 12 : 0) : Number(hour);
  return String(hours).padStart(2, "0") + rest;
}

function written(year: number, month: number, day?: number, time?: string): string | undefined {
  const date = new Date(Date.UTC(year, month - 1, day ?? 1));
  if (date.getUTCMonth() !== month - 1) return undefined;
  return date.toISOString().slice(0, day === undefined ? 7 : 10) + (time ? ` ${time}` : "");
}

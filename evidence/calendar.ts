import { FourfoldError } from "../core/errors.js";

const DAY_MS = 86_400_000;
const DATE = /\b\d{4}-\d\d-\d\d\b/g;
const DIFFERENCE = /^(\d{4}-\d\d-\d\d) ?- ?(\d{4}-\d\d-\d\d)$/;
const STEP = /([-+]) ?(\d{1,5}) ?(business day|day|week|month|year)s? ?/gy;
const USAGE = 'write "2024-03-03 + 4 years" (or months, weeks, days, business days), or "2025-01-31 - 2024-03-03"';

/** The dates of an expression, and what is left without them. */
export function datesOf(expression: string): { dates: string[]; rest: string } {
  return { dates: expression.match(DATE) ?? [], rest: expression.replace(DATE, " ") };
}

/** Moves a date, or gives the time between two. A month that is too short for the day ends on its last. */
export function calculateDates(expression: string): string {
  const tidy = expression.trim().replace(/\s+/g, " ");
  const [, later, earlier] = DIFFERENCE.exec(tidy) ?? [];
  if (later && earlier) return `${tidy} = ${between(dateOf(earlier), dateOf(later))}`;

  const rest = tidy.slice(10).trim();
  const steps = [...rest.matchAll(STEP)];
  if (steps.length === 0 || steps.map(([step]) => step).join("") !== rest) throw refusal(USAGE);
  const date = steps.reduce(
    (from, [, sign, count, unit]) => moved(from, Number(`${sign}${count}`), unit),
    dateOf(tidy.slice(0, 10)),
  );
  if (!(date.getUTCFullYear() >= 1000 && date.getUTCFullYear() <= 9999)) throw refusal("the year is out of range");
  const inWords = date.toLocaleDateString("en-US", { dateStyle: "full", timeZone: "UTC" });
  const caveat = rest.includes("business") ? "; public holidays are counted as business days" : "";
  return `${tidy} = ${date.toISOString().slice(0, 10)} (${inWords}${caveat})`;
}

function dateOf(text: string): Date {
  if (!text.match(DATE)) throw refusal(USAGE);
  const date = new Date(text);
  if (Number.isNaN(date.getTime()) || !date.toISOString().startsWith(text)) throw refusal(`${text} is no date`);
  return date;
}

function moved(date: Date, count: number, unit: string | undefined): Date {
  if (unit === "year" || unit === "month") return plusMonths(date, unit === "year" ? 12 * count : count);
  if (unit !== "business day") return plusDays(date, unit === "week" ? 7 * count : count);
  let day = date;
  for (let left = Math.abs(count); left > 0; ) {
    day = plusDays(day, Math.sign(count));
    if (day.getUTCDay() % 6 !== 0) left--;
  }
  return day;
}

function plusDays(date: Date, days: number): Date {
  return new Date(date.getTime() + days * DAY_MS);
}

function plusMonths(date: Date, months: number): Date {
  const last = new Date(date);
  last.setUTCMonth(date.getUTCMonth() + months + 1, 0);
  return plusDays(last, Math.min(0, date.getUTCDate() - last.getUTCDate()));
}

/** In each unit that a claim might use, since a figure in a claim must be in its calculation. */
function between(from: Date, to: Date): string {
  if (to < from) return `minus ${between(to, from)}`;
  const daysFrom = (date: Date): number => (to.getTime() - date.getTime()) / DAY_MS;
  const begun = 12 * (to.getUTCFullYear() - from.getUTCFullYear()) + to.getUTCMonth() - from.getUTCMonth();
  const months = plusMonths(from, begun) > to ? begun - 1 : begun;
  const [days, odd] = [daysFrom(from), daysFrom(plusMonths(from, months))];
  return [
    inUnits({ day: days }),
    days >= 7 && inUnits({ week: Math.floor(days / 7), day: days % 7 }),
    months >= 1 && inUnits({ month: months, day: odd }),
    months >= 12 && inUnits({ year: Math.floor(months / 12), month: months % 12, day: odd }),
  ]
    .filter(Boolean)
    .join(" = ");
}

function inUnits(counts: Record<string, number>): string {
  return Object.entries(counts)
    .filter(([, count], index) => count > 0 || index === 0)
    .map(([unit, count]) => `${count} ${unit}${count === 1 ? "" : "s"}`)
    .join(" ");
}

function refusal(reason: string): FourfoldError {
  return new FourfoldError("invalid_input", `That cannot be calculated: ${reason}.`);
}

import type { CronExpressionParser } from "cron-parser";

const HOUR_MS = 3_600_000;
const DAY_MS = 24 * HOUR_MS;
/** Longer than any change of the clocks. */
const CHANGE_MS = 3 * HOUR_MS;

/**
 * Gives a schedule's first turn after any time. Every worker must come to the same turns wherever it starts from, which
 * the parser does not when it starts in an hour that the clocks repeat. So it is asked only about the clock's face, as
 * if that were UTC, and each reading is then placed in time.
 */
export function turnsOf(
  parser: typeof CronExpressionParser,
  { cron, timezone, seed }: { cron: string; timezone: string; seed: string },
): (after: number) => number {
  const offsetAt = offsetsIn(timezone);
  const expression = parser.parse(cron, { tz: "UTC", hashSeed: seed });
  const everyHour = expression.fields.hour.values.length === 24;

  /** A reading that comes twice counts the first time, and one that is skipped comes late by the length of the gap. */
  const timesOf = (reading: number): number[] => {
    const [early, late] = [reading - offsetAt(reading - DAY_MS), reading - offsetAt(reading + DAY_MS)];
    const shown = [early, late].filter((time) => time + offsetAt(time) === reading);
    // A schedule for every hour keeps its pace instead.
    return everyHour ? shown : [shown[0] ?? early];
  };

  const firstAfter = (after: number, offset: number): number => {
    expression.reset(new Date(after + offset));
    for (;;) {
      const turn = timesOf(expression.next().getTime()).find((time) => time > after);
      if (turn !== undefined) return turn;
    }
  };

  // Near a change, a later reading can be an earlier time, so the search starts on the clock of each side.
  return (after) => {
    const offsets = new Set([after - CHANGE_MS, after + CHANGE_MS].map(offsetAt));
    return Math.min(...[...offsets].map((offset) => firstAfter(after, offset)));
  };
}

/** How far a zone's clocks are ahead of UTC at a time, in milliseconds. */
function offsetsIn(timeZone: string): (time: number) => number {
  const format = new Intl.DateTimeFormat("en", { timeZone, timeZoneName: "longOffset" });
  return (time) => -Date.parse(`1970-01-01T00:00:00${format.format(time).split("GMT")[1] || "Z"}`);
}

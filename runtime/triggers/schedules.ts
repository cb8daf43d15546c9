import { messageOf } from "../../core/errors.js";
import { invalidTrigger, type Trigger } from "./trigger.js";

export interface Schedule {
  trigger: Trigger;
  /** Its first turn after this time. */
  next(after: number): number;
}

/** Schedules live in the config and are never stored, so one that is removed has nothing left to fire it. */
export async function parseSchedules(triggers: readonly Trigger[]): Promise<Schedule[]> {
  if (!triggers.some(({ on }) => "cron" in on)) return [];
  const { CronExpressionParser } = await import("cron-parser");
  return triggers.flatMap((trigger) => {
    if (!("cron" in trigger.on)) return [];
    const { cron, timezone: tz = "UTC" } = trigger.on;
    // The seed gives an "H" field the same value in every worker.
    const next = (currentDate: number): number =>
      CronExpressionParser.parse(cron, { currentDate, tz, hashSeed: trigger.name }).next().getTime();
    try {
      if (!/^(?:@\w+|\S+(?:\s+\S+){4,5})$/.test(cron.trim())) throw new Error("it needs five fields");
      new Intl.DateTimeFormat("en", { timeZone: tz }).format();
      next(Date.now());
    } catch (error) {
      throw invalidTrigger(trigger, `its schedule is wrong (${messageOf(error)}). Write one such as "0 9 * * 1-5".`);
    }
    return [{ trigger, next }];
  });
}

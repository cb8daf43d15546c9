import { messageOf } from "../../core/errors.js";
import { invalidTrigger, type Trigger } from "./trigger.js";
import { turnsOf } from "./turns.js";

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
    const { cron, timezone = "UTC" } = trigger.on;
    try {
      if (!/^(?:@\w+|\S+(?:\s+\S+){4,5})$/.test(cron.trim())) throw new Error("it needs five fields");
      // The seed gives an "H" field the same value in every worker.
      const next = turnsOf(CronExpressionParser, { cron, timezone, seed: trigger.name });
      next(Date.now());
      return [{ trigger, next }];
    } catch (error) {
      throw invalidTrigger(trigger, `its schedule is wrong (${messageOf(error)}). Write one such as "0 9 * * 1-5".`);
    }
  });
}

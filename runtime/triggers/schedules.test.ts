import { describe, expect, it } from "vitest";
import { parseSchedules } from "./schedules.js";

const MINUTE = 60_000;

describe.each([
  ["back", "30 2 * * *", "Europe/Paris", "2026-10-24T23:00", ["10-25T00:30", "10-26T01:30"]],
  ["back", "0,30 1,2 * * *", "America/New_York", "2026-11-01T04:00", ["11-01T05:00", "11-01T05:30", "11-01T07:00"]],
  ["back over midnight", "30 23 * * 6", "America/Santiago", "2026-04-05T01:00", ["04-05T02:30", "04-12T03:30"]],
  ["back by half an hour", "45 1 * * *", "Australia/Lord_Howe", "2026-04-04T14:00", ["04-04T14:45", "04-05T15:15"]],
  [
    "back",
    "30 * * * *",
    "Europe/Paris",
    "2026-10-24T23:00",
    ["10-24T23:30", "10-25T00:30", "10-25T01:30", "10-25T02:30"],
  ],
  ["forward", "30 2 * * *", "Europe/Paris", "2026-03-28T23:00", ["03-29T01:30", "03-30T00:30"]],
  ["forward", "15,45 2,3 * * *", "Europe/Paris", "2026-03-28T23:00", ["03-29T01:15", "03-29T01:45", "03-30T00:15"]],
  ["forward over midnight", "0 0 * * *", "America/Santiago", "2026-09-06T02:00", ["09-06T04:00", "09-07T03:00"]],
  ["forward", "30 * * * *", "Europe/Paris", "2026-03-29T00:00", ["03-29T00:30", "03-29T01:30", "03-29T02:30"]],
  ["nowhere", "0 9 * * *", "Asia/Kathmandu", "2026-03-29T00:00", ["03-29T03:15", "03-30T03:15"]],
])("when the clocks go %s, %j in %s", (_, cron, timezone, start, expected) => {
  it("has the same turns, each once, whenever a worker starts or looks", async () => {
    const [schedule] = await parseSchedules([{ name: "t", on: { cron, timezone }, request: "Hello" }]);
    const turns = expected.map((turn) => Date.parse(`2026-${turn}Z`));
    const from = Date.parse(`${start}Z`);
    const until = Math.min(from + 300 * MINUTE, turns.at(-1)!);
    for (let time = from; time < until; time += 5 * MINUTE)
      for (const now of [time, time + 250]) expect(schedule!.next(now)).toBe(turns.find((turn) => turn > now));
  });
});

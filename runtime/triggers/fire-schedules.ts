import { hasCode } from "../../core/errors.js";
import type { QueueDeps } from "../queue/enqueue.js";
import { fireOnce } from "./fire-once.js";
import type { Schedule } from "./schedules.js";

/** Gives a duty that fires the schedules which have come due. Every worker tries each turn, and one of them gets it. */
export function fireSchedules(
  deps: QueueDeps,
  schedules: Schedule[],
  onError: (error: unknown) => void,
): () => Promise<void> {
  const due = new Map(schedules.map((schedule) => [schedule, schedule.next(Date.now())]));
  return async () => {
    for (const [schedule, at] of due) {
      if (at > Date.now()) continue;
      try {
        await fireOnce(deps, schedule.trigger, { at }, { data: { at: new Date(at).toISOString() } });
      } catch (error) {
        // The turn stays due through an outage, and is then made up for once.
        if (hasCode(error, "database_unreachable")) throw error;
        onError(error);
      }
      due.set(schedule, schedule.next(Date.now()));
    }
  };
}

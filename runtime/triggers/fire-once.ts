import { fingerprint } from "../../core/json.js";
import type { QueueDeps } from "../queue/enqueue.js";
import { withQueue } from "../queue/enqueue.js";
import { submissionsOf } from "./submission.js";
import type { Trigger, TriggerEvent } from "./trigger.js";

/** A webhook's delivery by its id, or a schedule's turn by its time, which also rules out every earlier turn. */
export type Occasion = { id: string } | { at: number };

/**
 * Sets a trigger off, unless some process has done so for this occasion: then it gives undefined. An event that the
 * condition turns down counts too, so that it cannot be replayed with other headers.
 */
export function fireOnce(
  deps: QueueDeps,
  trigger: Trigger,
  occasion: Occasion,
  event: TriggerEvent,
): Promise<{ runIds: string[] } | undefined> {
  const [id, position] = "id" in occasion ? [occasion.id, 0] : [null, occasion.at];
  return withQueue(deps, async (tx, accept) => {
    const claimed = await tx.query(
      `insert into fourfold.firings as f (key, position) values ($1, $2)
       on conflict (key) do update set position = $2 where f.position < $2 returning key`,
      [fingerprint([trigger.name, id]), position],
    );
    if (claimed.length === 0) return undefined;
    const [submission] = submissionsOf(deps.settings, [trigger], event);
    return { runIds: submission ? [await accept(submission)] : [] };
  });
}

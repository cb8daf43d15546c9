// Those whom a process waits for: the depot, a stranger who poses as it, and the requester.
import type { Principal } from "../../../core/principal.js";
import type { Stage } from "../stage.js";
import type { Case } from "../world.js";
import { PUBLISHER, TOPIC } from "./build.js";
import { keyOf, outlineOf } from "./outline.js";

const DEPOT: Principal = { id: PUBLISHER, roles: [PUBLISHER] };
const STRANGER: Principal = { id: "stranger", roles: ["clerk"] };

/** Each wait's message is sent at a time of its own, which may fall before the order, during the wait or after it. */
export function sendMessages(stage: Stage, order: Case): void {
  const { schedule, scheduler, cluster, history } = stage;
  for (const met of outlineOf(schedule)) {
    if (met.kind !== "waitFor") continue;
    const key = keyOf(order.number, met.name, order.cents + met.extra);
    for (const { atMs, isStranger } of met.messages) {
      stage.spawn(async () => {
        await scheduler.sleep(atMs);
        const principal = isStranger ? STRANGER : DEPOT;
        const sent: Case["messages"][number] = { key, sentAt: scheduler.elapsed };
        if (!isStranger) order.messages.push(sent);
        const { value } = await cluster.call((app) =>
          app.publish(TOPIC, { key, from: principal.id }, { key, principal }),
        );
        if (value) sent.acceptedAt = scheduler.elapsed;
        history.note(`parcels: ${!value ? "not accepted" : value.runIds.length > 0 ? "woke a run" : "woke none"}`, key);
        history.expect(!value || !isStranger, "authority", "A stranger's message was accepted.");
      });
    }
  }
}

/** The replies are sent together. A question that gets none that fits times out. */
export async function answerQuestion(stage: Stage, order: Case, runId: string, principal: Principal): Promise<void> {
  const { cluster, history, told } = stage;
  const { question, conversationId } = (await cluster.call((app) => app.run(runId))).value?.result ?? {};
  if (!question || order.way.kind !== "process") return;
  for (const says of order.way.replies) {
    history.note(`questions: ${says}`, `order ${order.number}`);
    order.replies.push(says);
    stage.spawn(async () => {
      const { value } = await cluster.call((app) => app.ask(says, { principal, conversationId }));
      if (value) told.push({ runId: value.runId, result: value });
    });
  }
}

// Somebody who wants an order carried out, and is impatient.
import { FourfoldError } from "../../core/errors.js";
import type { Result } from "../../core/result.js";
import type { Fourfold } from "../../runtime/fourfold.js";
import { FILE, REQUESTERS, workflowFor } from "./config.js";
import { sendMessages } from "./process/people.js";
import type { Stage } from "./stage.js";
import type { Case } from "./world.js";

const RETRIES = 2;
const RETRY_MS = 300;
const STALE_MS = 15;

type Send = (app: Fourfold, options: { idempotencyKey?: string }) => Promise<Result | string | undefined>;

export async function request(stage: Stage, order: Case): Promise<void> {
  const { schedule, scheduler, history } = stage;
  const { way, number, dollars } = order;
  const principal = REQUESTERS[order.requester];
  const workflow = workflowFor(schedule, order).name;
  const input = { order: number, amount: dollars };
  const deliver = (send: Send): Promise<Result | undefined> => sendRepeatedly(stage, order, send);

  order.cancel = () => stage.spawn(() => cancel(stage, order));
  if (way.kind === "process") sendMessages(stage, order);
  await scheduler.sleep(order.atMs);
  history.note(`orders: ${way.kind}`, `order ${number}`);
  const { cancelAfterMs } = order;
  if (cancelAfterMs !== undefined) stage.spawn(() => scheduler.sleep(cancelAfterMs).then(order.cancel));

  switch (way.kind === "process" ? way.by : way.kind) {
    case "execute":
      return void (await deliver((app, key) => app.execute(workflow, input, { principal, ...key })));
    case "enqueue":
      return void (await deliver(async (app, key) => {
        return (await app.enqueue({ workflow, input }, { principal, ...key })).runId;
      }));
    case "publish":
      return void (await deliver(async (app, key) => {
        return (await app.publish(workflow, input, { principal, ...key })).runIds[0];
      }));
    case "file":
      return void (await deliver((app, key) => app.execute(FILE, { ...input, workflow }, { principal, ...key })));
    case "plan": {
      const options = { principal, pattern: "planner", goal: Object(way).missesGoal ? "missed" : "met" } as const;
      return void (await deliver((app, key) => app.ask(`settle order ${number}`, { ...options, ...key })));
    }
  }
  switch (way.kind) {
    case "chat": {
      const options = { principal, conversationId: `order ${number}` };
      let shown: Result["confirmation"];
      for (const says of [
        way.isPlain ? `${workflow} order ${number} $${dollars}` : `about order ${number}`,
        ...way.says,
      ]) {
        if (shown) history.note(`chats: confirmations answered with ${says === "no" ? "a plain no" : "other words"}`);
        // The model decides what any other reply means, so it may be taken for a yes.
        if (says !== "no") order.consents.push(...(shown?.calls ?? []));
        const answer = await sendOnce(stage, order, (app) => app.ask(says, options));
        if (!answer) return;
        shown = answer.result?.confirmation;
      }
      return;
    }
    case "conversation": {
      const options = { principal, pattern: "executor", conversationId: `order ${number}` } as const;
      const asked = await deliver((app, key) => app.ask(`${workflow} order ${number}`, { ...options, ...key }));
      if (!asked?.pending) return;
      for (const { says, afterMs } of way.replies) {
        await scheduler.sleep(afterMs);
        history.note("messages: replies", `${says}, for order ${number}`);
        stage.spawn(() => sendOnce(stage, order, (app) => app.ask(says === "no" ? "no" : `$${dollars}`, options)));
      }
    }
  }
}

/** Reads the question that a run has put, and answers it. One that gets no answer expires. */
export async function answerConfirmation(stage: Stage, order: Case, runId: string): Promise<void> {
  const { scheduler, history, cluster } = stage;
  const { confirmation, conversationId } = (await cluster.call((app) => app.run(runId))).value?.result ?? {};
  if (!confirmation || order.way.kind === "chat") return;
  const principal = REQUESTERS[order.requester];
  const shownAt = scheduler.elapsed;
  for (const decision of order.answers) {
    history.note(`confirmations: ${order.types ? "typed " : ""}${decision}`, `order ${order.number}`);
    if (decision === "yes") order.consents.push(...confirmation.calls);
    const send: Send = async (app) => {
      if (!order.types) return app.confirm(confirmation.id, { decision, principal });
      // A typed yes names no question, so nobody could tell a stale one from an answer to the next.
      return scheduler.elapsed - shownAt < STALE_MS
        ? app.ask(decision, { principal, conversationId, pattern: "executor" })
        : undefined;
    };
    stage.spawn(() => sendOnce(stage, order, send));
  }
}

/** Without a key it is sent once, whatever comes of it. */
async function sendRepeatedly(stage: Stage, order: Case, send: Send): Promise<Result | undefined> {
  const { scheduler, history } = stage;
  const { repeatAfterMs } = order;
  if (repeatAfterMs === undefined) return (await sendOnce(stage, order, send))?.result;

  const idempotencyKey = `order ${order.number}`;
  const runIds = new Set<string>();
  const untilAnswered = async (): Promise<Result | undefined> => {
    for (let retries = 0; retries <= RETRIES; retries++) {
      const answer = await sendOnce(stage, order, send, idempotencyKey);
      if (answer) {
        history.expect(runIds.add(answer.runId).size === 1, "once", `One key gave order ${order.number} two runs.`);
        return answer.result;
      }
      await scheduler.sleep(RETRY_MS);
    }
    return undefined;
  };
  stage.spawn(async () => {
    await scheduler.sleep(repeatAfterMs);
    history.note("messages: repeats", `order ${order.number}`);
    await untilAnswered();
  });
  return untilAnswered();
}

async function sendOnce(
  { cluster, history, told }: Stage,
  order: Case,
  send: Send,
  idempotencyKey?: string,
): Promise<{ runId: string; result?: Result } | undefined> {
  const { value, error, process } = await cluster.call((app) => send(app, { idempotencyKey }));
  if (error instanceof FourfoldError) history.note(`callers' errors: ${error.code}`, `order ${order.number}`);
  if (!value) return undefined;
  const answer = typeof value === "string" ? { runId: value } : { runId: value.runId, result: value };
  told.push({ ...answer, release: idempotencyKey || answer.result ? undefined : process.release });
  return answer;
}

async function cancel(stage: Stage, order: Case): Promise<void> {
  const run = (await stage.runs()).findLast((each) => each.order === order);
  if (!run) return;
  stage.history.note("messages: cancels", `order ${order.number}`);
  const { value } = await stage.cluster.call((app) => app.cancel(run.runId));
  if (value) stage.told.push({ runId: value.runId, result: value });
}

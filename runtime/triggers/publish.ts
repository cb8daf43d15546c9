import { z } from "zod";
import { FourfoldError, validate } from "../../core/errors.js";
import { fingerprint } from "../../core/json.js";
import { nameSchema } from "../../core/name.js";
import { isAdmin, type Principal } from "../../core/principal.js";
import { deliverMessage, type Message } from "../../store/waits.js";
import { listenerId } from "../../workflows/identity.js";
import { type CallerOptions, withCaller } from "../api/caller.js";
import type { QueueDeps } from "../queue/enqueue.js";
import { withQueue } from "../queue/enqueue.js";
import { runWithKey } from "../run/start-run.js";
import { valueFrom, valueText } from "../state/value-text.js";
import { callerWriter, type Writer, writeAs } from "../state/writer.js";
import { submissionsOf } from "./submission.js";
import type { Trigger } from "./trigger.js";
import { accepting, listenersOn, mayWake } from "./wake.js";

export interface PublishOptions extends CallerOptions {
  /** The same key from the same principal on the same topic gives the same runs. */
  idempotencyKey?: string;
  /** Wakes the runs whose `waitFor` has this topic and key. If none waits yet, the message is kept for the first. */
  key?: string | number;
}

export const messageKeySchema = z.union([nameSchema, z.number()], "must be text or a number").optional();
const optionsSchema = withCaller({ idempotencyKey: z.string().min(1).max(512).optional(), key: messageKeySchema });

/** Whom a message is for. */
interface Audience {
  topic: string;
  triggers: Trigger[];
  key?: string | number;
  /** The `waitFor` steps that its publisher may wake. */
  listeners: ReturnType<typeof listenersOn>;
  /** It may also wake the steps of another config than this one. */
  isTrusted: boolean;
}

/** A run that it starts or wakes has roles of its own, so a caller reaches only those that name it as a publisher. */
export async function publish(
  deps: QueueDeps,
  topic: string,
  data?: unknown,
  options: PublishOptions = {},
): Promise<{ runIds: string[] }> {
  const { principal, idempotencyKey, key } = validate(optionsSchema, options, "options");
  const triggers = subscribers(deps, topic).filter((trigger) => mayPublish(principal, trigger));
  const listeners = listenersOn(deps.settings, topic).filter((each) => mayWake(deps.settings, principal, each));
  const isTrusted = isAdmin(principal);
  if (triggers.length + listeners.length === 0 && !isTrusted) {
    throw new FourfoldError("forbidden", "You may not publish to this topic. Ask for a role among its publishers.");
  }
  const id = idempotencyKey && fingerprint(["caller", principal.id, topic, idempotencyKey]);
  return send(deps, { topic, triggers, key, listeners, isTrusted }, data, callerWriter(principal), id);
}

/** A tool is the operator's own code, and may publish to any topic. */
export async function publishFromTool(
  deps: QueueDeps,
  topic: string,
  data: unknown,
  writer: Writer,
  options: unknown = {},
): Promise<{ runIds: string[] }> {
  const { key } = validate(z.object({ key: messageKeySchema }), options, "options");
  const [triggers, listeners] = [subscribers(deps, topic), listenersOn(deps.settings, topic)];
  return send(
    deps,
    { topic, triggers, key, listeners, isTrusted: true },
    data,
    writer,
    writer.call?.idOf("topic", topic),
  );
}

function subscribers({ settings }: QueueDeps, topic: string): Trigger[] {
  validate(nameSchema, topic, "topic");
  return settings.triggers.filter(({ on }) => "topic" in on && on.topic === topic);
}

function mayPublish(principal: Principal, { on }: Trigger): boolean {
  return isAdmin(principal) || ("topic" in on && !!on.publishers?.some((role) => principal.roles.includes(role)));
}

async function send(
  deps: QueueDeps,
  audience: Audience,
  given: unknown,
  writer: Writer,
  idempotencyKey: string | undefined,
): Promise<{ runIds: string[] }> {
  const data = valueFrom(valueText(given));
  const submissions = submissionsOf(deps.settings, audience.triggers, { data }, writer);
  const message = await messageFor(deps, audience, data ?? null, writer, idempotencyKey);
  if (submissions.length === 0 && !message) return { runIds: [] };
  return writeAs(deps, writer, (fence) =>
    withQueue(deps, async (tx, accept) => {
      await fence(tx);
      const runIds: string[] = [];
      for (const submission of submissions) {
        // A tool that is called again may not say quite the same, as when its message holds the time.
        const earlier =
          writer.call && idempotencyKey && (await runWithKey(tx, submission.task.principal, idempotencyKey));
        runIds.push(earlier || (await accept({ ...submission, idempotencyKey })));
      }
      return { runIds: [...runIds, ...(message ? await deliverMessage(tx, message) : [])] };
    }),
  );
}

async function messageFor(
  { settings }: QueueDeps,
  { topic, triggers, key, listeners, isTrusted }: Audience,
  data: unknown,
  { principalId, call }: Writer,
  idempotencyKey: string | undefined,
): Promise<Message | undefined> {
  if (key === undefined && listeners.length > 0 && triggers.length === 0) {
    throw new FourfoldError(
      "invalid_input",
      `Runs wait on "${topic}" by key. Give the key of the one that this is for.`,
    );
  }
  if (key === undefined || (listeners.length === 0 && !isTrusted)) return undefined;
  const names = await accepting(listeners, topic, data);
  return {
    ...{ topic, key: String(key), isNamed: idempotencyKey !== undefined },
    fingerprint: idempotencyKey ?? fingerprint([data, principalId]),
    listeners: isTrusted && names.length === listeners.length ? undefined : names,
    known: listenersOn(settings, topic).map(listenerId),
    content: { message: data, by: { id: principalId }, runId: call?.runId },
  };
}

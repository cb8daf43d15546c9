import { z } from "zod";
import { FourfoldError, validate } from "../../core/errors.js";
import { fingerprint } from "../../core/json.js";
import { isAdmin, type Principal } from "../../core/principal.js";
import { type CallerOptions, withCaller } from "../api/caller.js";
import type { QueueDeps } from "../queue/enqueue.js";
import { withQueue } from "../queue/enqueue.js";
import { runWithKey } from "../run/start-run.js";
import { nameSchema } from "../../core/name.js";
import { valueFrom, valueText } from "../state/value-text.js";
import { callerWriter, type Writer, writeAs } from "../state/writer.js";
import { submissionsOf } from "./submission.js";
import type { Trigger } from "./trigger.js";

export interface PublishOptions extends CallerOptions {
  /** The same key from the same principal on the same topic gives the same runs. */
  idempotencyKey?: string;
}

const optionsSchema = withCaller({ idempotencyKey: z.string().min(1).max(512).optional() });

/** A triggered run has its trigger's roles, so a caller sets off only the triggers that name it as a publisher. */
export async function publish(
  deps: QueueDeps,
  topic: string,
  data?: unknown,
  options: PublishOptions = {},
): Promise<{ runIds: string[] }> {
  const { principal, idempotencyKey } = validate(optionsSchema, options, "options");
  const triggers = subscribers(deps, topic).filter((trigger) => mayPublish(principal, trigger));
  if (triggers.length === 0 && !isAdmin(principal)) {
    throw new FourfoldError("forbidden", "You may not publish to this topic. Ask for a role among its publishers.");
  }
  const id = idempotencyKey && fingerprint(["caller", principal.id, topic, idempotencyKey]);
  return start(deps, triggers, data, callerWriter(principal), id);
}

/** A tool is the operator's own code, and may publish to any topic. */
export function publishFromTool(
  deps: QueueDeps,
  topic: string,
  data: unknown,
  writer: Writer,
): Promise<{ runIds: string[] }> {
  return start(deps, subscribers(deps, topic), data, writer, writer.call?.idOf("topic", topic));
}

function subscribers({ settings }: QueueDeps, topic: string): Trigger[] {
  validate(nameSchema, topic, "topic");
  return settings.triggers.filter(({ on }) => "topic" in on && on.topic === topic);
}

function mayPublish(principal: Principal, { on }: Trigger): boolean {
  return isAdmin(principal) || ("topic" in on && !!on.publishers?.some((role) => principal.roles.includes(role)));
}

async function start(
  deps: QueueDeps,
  triggers: Trigger[],
  data: unknown,
  writer: Writer,
  idempotencyKey: string | undefined,
): Promise<{ runIds: string[] }> {
  const event = { data: valueFrom(valueText(data)) };
  const submissions = submissionsOf(deps.settings, triggers, event, writer);
  if (submissions.length === 0) return { runIds: [] };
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
      return { runIds };
    }),
  );
}

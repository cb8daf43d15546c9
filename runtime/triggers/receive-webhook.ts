import { FourfoldError } from "../../core/errors.js";
import type { QueueDeps } from "../queue/enqueue.js";
import { fireOnce } from "./fire-once.js";
import { type Delivery, verifyGithub, verifyStandard } from "./signatures.js";
import type { TriggerSource } from "./trigger.js";

type WebhookSource = Extract<TriggerSource, { webhook: unknown }>;

/** Nothing reads the body until its signature has been checked. */
export async function receiveWebhook(deps: QueueDeps, name: string, delivery: Delivery): Promise<{ runIds: string[] }> {
  const trigger = deps.settings.triggers.find((each) => each.name === name);
  if (!trigger || !("webhook" in trigger.on)) {
    throw new FourfoldError("not_found", "No webhook has this name. Check the URL against the config's triggers.");
  }
  const id = await verify(trigger.on, delivery);
  if (typeof id !== "string" || id === "") {
    throw new FourfoldError(
      "unauthenticated",
      "The signature is missing, wrong or too old. Check the sender's secret.",
    );
  }
  const event = { data: dataOf(trigger.on, delivery.body), headers: Object.fromEntries(delivery.headers) };
  const fired = await fireOnce(deps, trigger, { id }, event);
  if (fired) return fired;
  throw new FourfoldError("idempotency_conflict", "This delivery has already been received. Do not send it again.");
}

async function verify(on: WebhookSource, delivery: Delivery): Promise<unknown> {
  if ("secret" in on)
    return on.secret && (on.webhook === "github" ? verifyGithub : verifyStandard)(on.secret, delivery);
  try {
    return await on.webhook(delivery);
  } catch {
    // Senders' libraries throw on a bad signature, and their messages may quote the right one.
    return undefined;
  }
}

/** A scheme of the user's own may carry a form or plain text. */
function dataOf(on: WebhookSource, body: Uint8Array): unknown {
  const text = new TextDecoder().decode(body);
  try {
    return JSON.parse(text);
  } catch {
    if (!("secret" in on)) return text;
    throw new FourfoldError(
      "invalid_input",
      "The body is not JSON. Set the sender's content type to application/json.",
    );
  }
}

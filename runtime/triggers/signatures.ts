import { createHmac, timingSafeEqual } from "node:crypto";
import { sha256 } from "../../core/json.js";

/** The age of a Standard Webhooks delivery. An older one gets 401. @limit Workers */
const TOLERANCE_SECONDS = 300;

export interface Delivery {
  /** Exactly as it was received. */
  body: Uint8Array;
  headers: Headers;
}

/**
 * Checks a delivery's signature. If it is genuine, gives an id by which a repeat is known, and otherwise undefined.
 * Take the id only from what is signed: whoever replays a delivery can change the rest.
 */
export type VerifyWebhook = (delivery: Delivery) => string | undefined | Promise<string | undefined>;

/** GitHub signs only the body, and not X-GitHub-Delivery, so the body is what names a delivery. */
export function verifyGithub(secret: string, { body, headers }: Delivery): string | undefined {
  const expected = `sha256=${createHmac("sha256", secret).update(body).digest("hex")}`;
  return isSame(headers.get("x-hub-signature-256") ?? "", expected) ? sha256(body) : undefined;
}

/** Standard Webhooks signs id, time and body. A sender's retry has a new time and the same id. */
export function verifyStandard(secret: string, { body, headers }: Delivery): string | undefined {
  const key = standardKey(secret);
  const id = headers.get("webhook-id");
  const timestamp = headers.get("webhook-timestamp") ?? "";
  const fresh = /^\d+$/.test(timestamp) && Math.abs(Date.now() / 1000 - Number(timestamp)) <= TOLERANCE_SECONDS;
  if (!key || !id || !fresh) return undefined;
  const expected = `v1,${createHmac("sha256", key).update(`${id}.${timestamp}.`).update(body).digest("base64")}`;
  // There are several while the sender changes its secret.
  const signatures = headers.get("webhook-signature")?.split(" ") ?? [];
  return signatures.some((signature) => isSame(signature, expected)) ? id : undefined;
}

export function standardKey(secret: string): Buffer | undefined {
  const base64 = /^(?:whsec_)?([A-Za-z0-9+/]{4,}={0,2})$/.exec(secret)?.[1];
  return base64 === undefined ? undefined : Buffer.from(base64, "base64");
}

function isSame(given: string, expected: string): boolean {
  const [a, b] = [Buffer.from(given), Buffer.from(expected)];
  return a.length === b.length && timingSafeEqual(a, b);
}

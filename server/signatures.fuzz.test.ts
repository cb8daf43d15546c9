import { createHmac } from "node:crypto";
import fc from "fast-check";
import { expect, it } from "vitest";
import { hasCode } from "../core/errors.js";
import { type Delivery, verifyGithub, verifyStandard } from "../runtime/triggers/signatures.js";
import { damaged, FUZZ } from "../testing/fuzzing.js";
import { readClick } from "./slack/click.js";
import type { SlackSettings } from "./slack/options.js";

const [secret, body, time] = ["the secret", '{"amount":10}', String(Math.floor(Date.now() / 1000))];
const signed = (text: string, as: "hex" | "base64") => createHmac("sha256", secret).update(text).digest(as);

function isFromSlack(delivery: Delivery): boolean {
  try {
    readClick({ signingSecret: secret } as SlackSettings, delivery);
    return true;
  } catch (error) {
    if (hasCode(error, "unauthenticated")) return false;
    throw error;
  }
}

it.each<[string, (delivery: Delivery) => unknown, Record<string, string>]>([
  ["GitHub", (sent) => verifyGithub(secret, sent), { "x-hub-signature-256": `sha256=${signed(body, "hex")}` }],
  [
    "Standard Webhooks",
    (sent) => verifyStandard(btoa(secret), sent),
    {
      "webhook-id": "m1",
      "webhook-timestamp": time,
      "webhook-signature": `v1,${signed(`m1.${time}.${body}`, "base64")}`,
    },
  ],
  [
    "Slack",
    isFromSlack,
    { "x-slack-request-timestamp": time, "x-slack-signature": `v0=${signed(`v0:${time}:${body}`, "hex")}` },
  ],
])("takes no delivery from %s whose body or signed header is damaged", (_, verify, headers) => {
  const accepts = (bytes: Buffer, changed = {}) =>
    Boolean(verify({ body: bytes, headers: new Headers({ ...headers, ...changed }) }));
  expect(accepts(Buffer.from(body))).toBe(true);
  fc.assert(
    fc.property(damaged(Buffer.from(body)), (bytes) => !accepts(bytes)),
    FUZZ,
  );
  for (const [name, sound] of Object.entries(headers)) {
    // White space around a value means nothing in HTTP, and a space parts the signatures of a list.
    const values = damaged(Buffer.from(sound))
      .map((bytes) => bytes.toString("latin1"))
      .filter((value) => !/[\0\r\n]/.test(value) && !value.split(/[ \t]/).includes(sound));
    fc.assert(
      fc.property(values, (value) => !accepts(Buffer.from(body), { [name]: value })),
      FUZZ,
    );
  }
});

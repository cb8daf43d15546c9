import { z } from "zod";
import { messageKeySchema } from "../../runtime/triggers/publish.js";
import { receiveWebhook } from "../../runtime/triggers/receive-webhook.js";
import { defineRoute, type HttpRoute } from "../route.js";

const startedSchema = z.object({ runIds: z.array(z.string()).describe("The runs that were queued or woken.") });

export const triggerRoutes: HttpRoute[] = [
  defineRoute({
    method: "POST",
    path: "/v1/webhooks/:trigger",
    name: "receiveWebhook",
    summary: "Set a trigger off with a signed delivery. One that was received before gets 409.",
    access: "signed",
    response: startedSchema,
    handle: ({ services, params, bytes, http }) =>
      services.work.run(() => receiveWebhook(services, params.trigger, { body: bytes, headers: http.req.raw.headers })),
  }),
  defineRoute({
    method: "POST",
    path: "/v1/topics/:topic",
    name: "publish",
    summary: "Start and wake the runs on a topic that name you among their publishers.",
    access: "caller",
    body: z.strictObject({
      data: z.unknown().optional().describe("The message."),
      key: messageKeySchema.describe("Wakes the runs that wait for this key."),
    }),
    example: { data: { orderId: "1042" } },
    response: startedSchema,
    headers: ["Idempotency-Key"],
    async handle({ app, params, body, principal, http, claim }) {
      // A message with a key is known for a repeat by what it says, unless its sender has named it.
      const idempotencyKey =
        http.req.header("Idempotency-Key") ?? (body.key === undefined ? (await claim()).runId : undefined);
      return app.publish(params.topic, body.data, { principal, idempotencyKey, key: body.key });
    },
  }),
];

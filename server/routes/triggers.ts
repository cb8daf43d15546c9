import { z } from "zod";
import { receiveWebhook } from "../../runtime/triggers/receive-webhook.js";
import { defineRoute, type HttpRoute } from "../route.js";

const startedSchema = z.object({ runIds: z.array(z.string()).describe("The runs that were queued.") });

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
    summary: "Queue a run for each trigger on the topic that names you among its publishers.",
    access: "caller",
    body: z.strictObject({ data: z.unknown().optional() }),
    example: { data: { orderId: "1042" } },
    response: startedSchema,
    headers: ["Idempotency-Key"],
    async handle({ app, params, body, principal, http, claim }) {
      const idempotencyKey = http.req.header("Idempotency-Key") ?? (await claim()).runId;
      return app.publish(params.topic, body.data, { principal, idempotencyKey });
    },
  }),
];

import { resultSchema } from "../../core/result.js";
import { confirmSchema, confirmSubmission, unlessOvertaken } from "../../runtime/api/confirm.js";
import { runWithKey } from "../../runtime/run/start-run.js";
import { defineRoute, type HttpRoute } from "../route.js";
import { answer, callerOptions } from "../submission.js";

export const confirmationRoutes: HttpRoute[] = [
  defineRoute({
    method: "POST",
    path: "/v1/confirmations/:confirmationId",
    name: "confirm",
    summary: "Say yes or no to a confirmation of your own, and get the Result of the run that asked.",
    access: "caller",
    body: confirmSchema,
    example: { decision: "yes" },
    response: resultSchema,
    streams: "if accepted",
    headers: ["Idempotency-Key", "Prefer", "Last-Event-ID"],
    async handle(call) {
      const { services, params, body, principal } = call;
      const { idempotencyKey } = callerOptions(call);
      const { runId, repeats } = idempotencyKey
        ? { runId: undefined, repeats: (await runWithKey(services.db, principal, idempotencyKey)) !== undefined }
        : await call.claim();
      const submission = await confirmSubmission(services, params.confirmationId, { ...body, principal }, { repeats });
      const reply = await answer(call, { ...submission, idempotencyKey, runId });
      return "runId" in reply ? unlessOvertaken(params.confirmationId, reply) : reply;
    },
  }),
];

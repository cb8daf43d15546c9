import { z } from "zod";
import { resultSchema } from "../../core/result.js";
import { routeSchema } from "../../core/route.js";
import { requestSchema, taskOptionsSchema } from "../../core/task.js";
import { checkReportSchema } from "../../evidence/check/check-text.js";
import { askSubmission } from "../../runtime/submission.js";
import { defineRoute, type HttpRoute } from "../route.js";
import { checkInputSchema } from "../schemas.js";
import { answer, callerOptions } from "../submission.js";

const askSchema = z.strictObject({ request: requestSchema.describe("In plain language."), ...taskOptionsSchema.shape });

export const askRoutes: HttpRoute[] = [
  defineRoute({
    method: "POST",
    path: "/v1/ask",
    name: "ask",
    summary: "Route a request and run it. Every outcome, failure too, is a Result with status 200.",
    access: "caller",
    body: askSchema,
    example: { request: "What is the return window?" },
    response: resultSchema,
    streams: "if accepted",
    headers: ["Idempotency-Key", "Prefer", "Last-Event-ID"],
    handle(call) {
      const { request, budget, ...options } = call.body;
      return answer(
        call,
        askSubmission(call.services.settings, request, { ...options, ...callerOptions(call, budget) }),
      );
    },
  }),
  defineRoute({
    method: "POST",
    path: "/v1/route",
    name: "route",
    summary: "Say where a request would go, and run nothing.",
    access: "caller",
    body: askSchema.pick({ request: true, pattern: true, audit: true, filter: true }),
    example: { request: "What is the return window?" },
    response: routeSchema,
    handle: ({ app, body: { request, ...options }, principal, signal }) =>
      app.route(request, { ...options, principal, signal }),
  }),
  defineRoute({
    method: "POST",
    path: "/v1/check",
    name: "check",
    summary: "Check any text against its sources, claim by claim.",
    access: "caller",
    body: checkInputSchema,
    example: { text: "Returns take 14 days.", sources: ["Returns take 30 days."] },
    response: checkReportSchema,
    handle: ({ app, body }) => app.check(body.text, body.sources),
  }),
];

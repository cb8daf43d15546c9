import { feedbackSchema } from "../../core/feedback.js";
import { defineRoute, type HttpRoute } from "../route.js";

export const feedbackRoutes: HttpRoute[] = [
  defineRoute({
    method: "POST",
    path: "/v1/runs/:runId/feedback",
    name: "giveFeedback",
    summary: "Say whether a run of yours was right, and what would have been. It replaces what you said before.",
    access: "caller",
    body: feedbackSchema,
    example: { verdict: "wrong", pattern: "synthesizer" },
    handle: ({ app, params, body, principal }) => app.feedback(params.runId, { ...body, principal }),
  }),
];

import { pageOptionsSchema } from "../../core/page.js";
import { deadLetterSchema } from "../../runtime/queue/parked-runs.js";
import { defineRoute, type HttpRoute } from "../route.js";
import { pageSchema } from "../schemas.js";

export const deadLetterRoutes: HttpRoute[] = [
  defineRoute({
    method: "GET",
    path: "/v1/dead-letters",
    name: "listDeadLetters",
    summary: "List the runs that workers gave up on, oldest first.",
    access: "admin",
    query: pageOptionsSchema.strict(),
    response: pageSchema(deadLetterSchema),
    handle: ({ app, query, principal }) => app.deadLetters({ ...query, principal }),
  }),
  defineRoute({
    method: "POST",
    path: "/v1/dead-letters/:runId/redrive",
    name: "redrive",
    summary: "Queue a dead letter again, to go on from where it stopped.",
    access: "admin",
    handle: ({ app, params, principal }) => app.redrive(params.runId, { principal }),
  }),
];

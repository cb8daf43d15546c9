import { z } from "zod";
import { validate } from "../../core/errors.js";
import { pageOptionsSchema } from "../../core/page.js";
import type { StateEntry } from "../../core/run.js";
import { acceptsEvents } from "../http/dispatch.js";
import type { Frame } from "../http/event-stream.js";
import { defineRoute, type HttpRoute } from "../route.js";
import { pageSchema } from "../schemas.js";

const entrySchema = z.object({
  key: z.string(),
  value: z.unknown().optional().describe("Absent in the event for a deletion."),
  version: z.int(),
});
const versionSchema = z
  .string()
  .regex(/^\d{1,15}$/, "must be the id of an event")
  .transform(Number)
  .optional();

export const stateRoutes: HttpRoute[] = [
  defineRoute({
    method: "GET",
    path: "/v1/state/:scope",
    name: "readState",
    summary: "List a scope of the shared state. As a stream, it gives every entry and then every change.",
    access: "caller",
    query: pageOptionsSchema.strict(),
    response: pageSchema(entrySchema),
    streams: "if accepted",
    headers: ["Last-Event-ID"],
    async handle({ app, params, query, principal, http, stream }) {
      const state = app.state(params.scope, { principal });
      if (!acceptsEvents(http)) return state.list(query);
      const after = validate(versionSchema, http.req.header("Last-Event-ID") || undefined, "Last-Event-ID");
      // A refusal should be a 403, and not a stream that ends in an error.
      await state.list({ limit: 1 });
      return stream((signal) => framesOf(state.watch({ after, signal })));
    },
  }),
];

async function* framesOf(entries: AsyncIterable<StateEntry>): AsyncGenerator<Frame> {
  for await (const entry of entries) yield { id: entry.version, data: entry };
}

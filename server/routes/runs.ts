import { z } from "zod";
import { pageOptionsSchema } from "../../core/page.js";
import { resultSchema } from "../../core/result.js";
import { conversationSummarySchema, runRecordSchema, runSummarySchema } from "../../core/run-summary.js";
import { undoPreviewSchema } from "../../core/undo.js";
import { runsFilterSchema } from "../../runtime/api/runs.js";
import { undoSchema } from "../../runtime/api/undo.js";
import { readEvents } from "../../store/events.js";
import { listConversations } from "../../store/runs.js";
import { defineRoute, type HttpRoute } from "../route.js";
import { pageSchema } from "../schemas.js";
import { framesOf, lastEventId } from "../submission.js";

const replaySchema = z.object({
  same: z.boolean(),
  result: resultSchema,
  difference: z.object({ path: z.string(), recorded: z.unknown(), replayed: z.unknown() }).optional(),
});

export const runRoutes: HttpRoute[] = [
  defineRoute({
    method: "GET",
    path: "/v1/runs",
    name: "listRuns",
    summary: "List your runs, newest first. An admin sees everyone's.",
    access: "caller",
    query: runsFilterSchema.strict(),
    response: pageSchema(runSummarySchema),
    handle: ({ app, query, principal }) => app.runs({ ...query, principal }),
  }),
  defineRoute({
    method: "GET",
    path: "/v1/conversations",
    name: "listConversations",
    summary: "List your own conversations, the last one used first. An admin too sees only their own.",
    access: "caller",
    query: pageOptionsSchema.strict(),
    response: pageSchema(conversationSummarySchema),
    handle: ({ services, query, principal }) => listConversations(services.db, principal.id, query),
  }),
  defineRoute({
    method: "GET",
    path: "/v1/runs/:runId",
    name: "getRun",
    summary: "Read a run, with its Result once it has ended or waits.",
    access: "caller",
    response: runRecordSchema,
    handle: ({ app, params, principal }) => app.run(params.runId, { principal }),
  }),
  defineRoute({
    method: "GET",
    path: "/v1/runs/:runId/events",
    name: "followRun",
    summary: "Follow a run's log until it ends or waits. With nothing left to send, the status is 204.",
    access: "caller",
    query: z.strictObject({
      after: z.int32().nonnegative().optional().describe("The `seq` of the last event that you have."),
    }),
    streams: "always",
    headers: ["Last-Event-ID"],
    async handle(call) {
      const { app, services, params, principal } = call;
      const after = lastEventId(call) ?? call.query.after;
      const { runId, status } = await app.run(params.runId, { principal });
      const atRest = status !== "queued" && status !== "running";
      // An EventSource reconnects for ever after any other reply.
      if (after && atRest && (await readEvents(services.db, runId, { after, limit: 1 })).length === 0) return undefined;
      return call.stream((signal) => framesOf(services.feed.follow(runId, { after, signal, reader: principal })));
    },
  }),
  defineRoute({
    method: "POST",
    path: "/v1/runs/:runId/cancel",
    name: "cancelRun",
    summary: "Stop a run wherever it is driven, and undo what it did.",
    access: "caller",
    response: resultSchema,
    handle: ({ app, params, principal }) => app.cancel(params.runId, { principal }),
  }),
  defineRoute({
    method: "GET",
    path: "/v1/runs/:runId/undo",
    name: "previewUndo",
    summary: 'See what undoing a finished run would take back, and what it could not. It takes the role "undoer".',
    access: "caller",
    response: undoPreviewSchema,
    handle: ({ app, params, principal }) => app.previewUndo(params.runId, { principal }),
  }),
  defineRoute({
    method: "POST",
    path: "/v1/runs/:runId/undo",
    name: "undoRun",
    summary: 'Undo a finished run, in a run of its own. It takes the role "undoer", and is safe to send again.',
    access: "caller",
    body: undoSchema,
    example: { reason: "It was the wrong order." },
    response: resultSchema,
    handle: ({ app, params, body, principal }) => app.undo(params.runId, { ...body, principal }),
  }),
  defineRoute({
    method: "POST",
    path: "/v1/runs/:runId/replay",
    name: "replayRun",
    summary: "Run it again from its log, calling nothing outside, and compare the Results.",
    access: "caller",
    response: replaySchema,
    handle: ({ app, params, principal }) => app.replay(params.runId, { principal }),
  }),
  defineRoute({
    method: "POST",
    path: "/v1/recover",
    name: "recover",
    summary: "Drive the runs whose lease has lapsed, and those whose review has expired.",
    access: "admin",
    response: pageSchema(resultSchema),
    handle: async ({ app }) => ({ items: await app.recover() }),
  }),
];

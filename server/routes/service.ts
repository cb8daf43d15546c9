import { setTimeout as sleep } from "node:timers/promises";
import { z } from "zod";
import { principalSchema } from "../../core/principal.js";
import { HttpError } from "../http/problem.js";
import { openApiDocument } from "../openapi.js";
import { type Call, defineRoute, type HttpRoute } from "../route.js";

const statusSchema = z.object({ status: z.literal("ok") });
const READY_MS = 2000;

export const serviceRoutes: HttpRoute[] = [
  defineRoute({
    method: "GET",
    path: "/v1/me",
    name: "whoAmI",
    summary: "Say which principal you are to this server.",
    access: "caller",
    response: principalSchema,
    handle: ({ principal }) => principal,
  }),
  defineRoute({
    method: "GET",
    path: "/healthz",
    name: "health",
    summary: "Answer while the process lives.",
    access: "public",
    response: statusSchema,
    handle: () => ({ status: "ok" as const }),
  }),
  defineRoute({
    method: "GET",
    path: "/readyz",
    name: "readiness",
    summary: "Answer 503 while the database is away or the server is shutting down.",
    access: "public",
    response: statusSchema,
    async handle(call) {
      if (call.draining.aborted || call.services.work.closing.aborted) {
        throw new HttpError("closed", "The server is shutting down.");
      }
      if (await databaseAnswers(call)) return { status: "ok" as const };
      throw new HttpError("database_unreachable", "The database does not answer.");
    },
  }),
  defineRoute({
    method: "GET",
    path: "/openapi.json",
    name: "openapi",
    summary: "This description.",
    access: "public",
    response: z.looseObject({ openapi: z.string() }),
    handle: ({ routes }) => openApiDocument(routes),
  }),
];

const probes = new WeakMap<object, Promise<boolean>>();

/** Anyone may ask, so those who ask together share one query. */
function databaseAnswers({ services: { db } }: Call): Promise<boolean> {
  const probe =
    probes.get(db) ??
    db
      .query("select 1")
      .then(Boolean, () => false)
      .finally(() => probes.delete(db));
  probes.set(db, probe);
  return Promise.race([probe, sleep(READY_MS, false, { ref: false })]);
}

import { randomUUID } from "node:crypto";
import type { MiddlewareHandler } from "hono";
import { cors } from "hono/cors";
import { observe } from "./observability/observe.js";
import type { HttpEnv, ServerContext } from "./route.js";

/** Each is made once for a server, and they run in this order, around the user's own. */
export const MIDDLEWARE: ((server: ServerContext) => MiddlewareHandler<HttpEnv>)[] = [
  observe,
  commonHeaders,
  crossOrigin,
];

const EXPOSED_HEADERS = [
  "Idempotent-Replayed",
  "Location",
  "Mcp-Session-Id",
  "Retry-After",
  "X-Request-Id",
  "X-Should-Retry",
];

function commonHeaders({ draining }: ServerContext): MiddlewareHandler<HttpEnv> {
  return async (http, next) => {
    const given = http.req.header("X-Request-Id") ?? "";
    const requestId = /^[\w.:=-]{1,128}$/.test(given) ? given : randomUUID();
    http.set("requestId", requestId);
    await next();
    http.header("X-Request-Id", requestId);
    const { headers } = http.res;
    if (http.get("joined")) headers.set("Idempotent-Replayed", "true");
    headers.set("X-Content-Type-Options", "nosniff");
    // Another site must not frame a page of ours and trick a reviewer into a click.
    headers.set("X-Frame-Options", "DENY");
    if (!headers.has("Cache-Control")) headers.set("Cache-Control", "no-store");
    if (draining.aborted) headers.set("Connection", "close");
  };
}

function crossOrigin({ settings }: ServerContext): MiddlewareHandler<HttpEnv> {
  const shared = { exposeHeaders: EXPOSED_HEADERS, maxAge: 600 };
  const named = cors({ ...shared, origin: settings.cors, credentials: true });
  const anyone = cors({ ...shared, origin: "*" });
  return (http, next) => {
    if (settings.cors.includes(http.req.header("Origin") ?? "")) return named(http, next);
    return settings.cors.includes("*") ? anyone(http, next) : next();
  };
}

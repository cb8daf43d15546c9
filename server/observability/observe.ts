import type { MiddlewareHandler } from "hono";
import { onDrive } from "../../runtime/observability/drives.js";
import type { HttpEnv, ServerContext } from "../route.js";
import { log, logDrive } from "./log.js";

const PROBES = ["/healthz", "/readyz", "/metrics"];

/** Counts and logs the server's requests, and the runs that its process drives. */
export function observe({ services, settings, metrics }: ServerContext): MiddlewareHandler<HttpEnv> {
  // Runs go on while the server drains, so this listens for as long as the app lives.
  onDrive(services.feed, (drive) => {
    if (settings.log) logDrive(drive);
    metrics.countDrive(drive);
  });

  return async (http, next) => {
    const began = performance.now();
    await next();
    const ms = performance.now() - began;
    const { requestId, runId } = http.var;
    // The route's pattern, since the path and even the method are the caller's own text.
    const { method = "other", path: route = "other" } = http.var.route ?? {};
    const { status } = http.res;
    metrics.countRequest({ method, route, status }, ms / 1000);
    if (!settings.log || (status === 200 && PROBES.includes(route))) return;
    log(status >= 500 ? "error" : "info", "request", { requestId, runId, method, route, status, ms: Math.round(ms) });
  };
}

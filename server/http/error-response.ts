import type { Context } from "hono";
import { HTTPException } from "hono/http-exception";
import { logFault } from "../observability/log.js";
import type { HttpEnv } from "../route.js";
import { HttpError, isFault, type Problem, problemOf } from "./problem.js";

export function errorResponse(error: unknown, http: Context<HttpEnv>): Response {
  const problem = reportProblem(error, http);
  const headers = new Headers(error instanceof HttpError ? error.headers : undefined);
  headers.set("Content-Type", "application/problem+json");
  if (problem.status === 401) {
    const challenge = error instanceof HTTPException ? error.res?.headers.get("WWW-Authenticate") : undefined;
    headers.set("WWW-Authenticate", challenge ?? 'Bearer realm="fourfold"');
  }
  if (problem.status === 503) headers.set("Retry-After", "1");
  // The official model clients repeat a request after a 5xx unless told not to. The problem names the run instead.
  if (problem.runId) headers.set("X-Should-Retry", "false");
  return new Response(JSON.stringify(problem), { status: problem.status, headers });
}

/** What to tell the caller. What is kept from the caller goes to stderr, under the request's id. */
export function reportProblem(error: unknown, http: Context<HttpEnv>): Problem {
  const { requestId, runId, route } = http.var;
  const problem = problemOf(error, { requestId, runId });
  if (isFault(error)) logFault(error, { requestId, runId });
  return { ...problem, ...route?.extendProblem?.(problem) };
}

import type { Context } from "hono";
import type { z } from "zod";
import type { Principal } from "../core/principal.js";
import type { Fourfold } from "../runtime/fourfold.js";
import type { Services } from "../runtime/services.js";
import type { ServerSettings } from "./config.js";
import type { Frame } from "./http/event-stream.js";
import type { Problem } from "./http/problem.js";
import type { Metrics } from "./observability/metrics.js";
import type { Claim, ClaimOptions, ClaimRequest } from "./repeats/claims.js";

/**
 * Who may call a route.
 * - "public": anyone, even while the server drains. For what is cheap and tells nothing: health, static pages.
 * - "signed": anyone, and the handler must check a signature over `bytes`. It throws `unauthenticated` if that fails.
 * - "caller": any principal. The handler passes `principal` on, so that each sees only its own.
 * - "reviewer", "admin": a principal with that role.
 */
export type Access = "public" | "signed" | "caller" | "reviewer" | "admin";

/** One entry of the table that routing, validation, access, OpenAPI and the access test all follow from. */
export interface HttpRoute<Path extends string = string, Query = unknown, Body = unknown, Reply = unknown> {
  method: "GET" | "POST" | "PUT" | "DELETE";
  /** In Hono's syntax. `:name{.+}` takes slashes too. */
  path: Path;
  /** OpenAPI's `operationId`. A route with none, such as a page, is left out of OpenAPI. */
  name?: string;
  summary: string;
  access: Access;
  /** Numbers and booleans are read from their text. Unknown names are refused. */
  query?: z.ZodType<Query>;
  /** JSON, or the fields of a form. Make it strict, so that a body that names a principal is refused. */
  body?: z.ZodType<Body>;
  /** A valid body, shown in OpenAPI and sent by the access test. */
  example?: unknown;
  /** Takes a body as large as `limits.uploadBytes`, of this type. */
  upload?: "json" | "form";
  response?: z.ZodType<Reply>;
  /** Replies with server-sent events: always, or when the Accept header asks for them. */
  streams?: "always" | "if accepted";
  /** The request headers that it heeds. */
  headers?: readonly ("Idempotency-Key" | "Last-Event-ID" | "Prefer")[];
  /** Further members of its problem documents, for a client that expects errors of another shape. */
  extendProblem?(problem: Problem): object;
  /** A value is sent as JSON, and nothing as 204. */
  handle(call: Call<Path, Query, Body>): NoInfer<Reply> | Response | Promise<NoInfer<Reply> | Response>;
}

/** What the parts of one server share. */
export interface ServerContext {
  app: Fourfold;
  services: Services;
  settings: ServerSettings;
  routes: readonly HttpRoute[];
  metrics: Metrics;
  claimRequest: ClaimRequest;
  /** Aborts when the server begins to shut down. */
  draining: AbortSignal;
}

/** What middleware can read with `c.get` once `next()` has returned. */
export interface HttpEnv {
  Variables: {
    requestId: string;
    route?: HttpRoute;
    principal?: Principal;
    /** The run that the request started. */
    runId?: string;
    /** An earlier request had started that run. */
    joined?: boolean;
  };
}

/** A request that has been admitted and validated. */
export interface Call<Path extends string = string, Query = unknown, Body = unknown> extends ServerContext {
  http: Context<HttpEnv>;
  /** On a public or signed route, one with no roles. */
  principal: Principal;
  params: Record<ParamNames<Path>, string>;
  query: Query;
  body: Body;
  /** The body as it was sent. */
  bytes: Uint8Array;
  /** Aborts when the client goes away or the time is up. Never give it to a run, which must outlive its client. */
  signal: AbortSignal;
  /** Counts work that outlives the response against the request's limit, and makes a shutdown wait for it. */
  hold(work: Promise<unknown>): void;
  /**
   * Finds out whether this request repeats one whose client never got the reply, and is settled by how its own reply
   * fares. By default a request is known by its principal, its path and its body.
   */
  claim(options?: ClaimOptions & { fingerprint?: string }): Promise<Claim>;
  /** Replies with server-sent events. What `open` throws is an ordinary error response. The frames must heed `signal`. */
  stream(open: (signal: AbortSignal) => AsyncIterable<Frame> | Promise<AsyncIterable<Frame>>): Promise<Response>;
}

type ParamNames<Path extends string> = Path extends `${string}:${infer Rest}`
  ? Rest extends `${infer Name}/${infer Tail}`
    ? WithoutPattern<Name> | ParamNames<Tail>
    : WithoutPattern<Rest>
  : never;
type WithoutPattern<Param extends string> = Param extends `${infer Name}{${string}` ? Name : Param;

/** Types a handler by its path and its schemas. */
export function defineRoute<const Path extends string, Query, Body, Reply = void>(
  route: HttpRoute<Path, Query, Body, Reply>,
): HttpRoute {
  return route as HttpRoute;
}

/** Matches a parameter of a path, and captures its name. */
export const PATH_PARAMETER = /:(\w+)(?:\{[^}]*\})?/g;

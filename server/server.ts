import type { IncomingMessage, ServerResponse } from "node:http";
import { Hono } from "hono";
import { FourfoldError, validate } from "../core/errors.js";
import { variable } from "../core/variable.js";
import { type Fourfold, servicesOf } from "../runtime/fourfold.js";
import { isLoopback } from "./access/address.js";
import { type Authenticator, createAuthenticator } from "./access/authenticator.js";
import { createGate } from "./access/gate.js";
import { type FourfoldConfig, type ServerOptions, serverOptionsSchema } from "./config.js";
import { type Capacity, createCapacity } from "./http/capacity.js";
import { dispatch } from "./http/dispatch.js";
import { errorResponse } from "./http/error-response.js";
import { type Listener, listen, nodeHandler } from "./http/node.js";
import { HttpError } from "./http/problem.js";
import { MIDDLEWARE } from "./middleware.js";
import { createMetrics } from "./observability/metrics.js";
import { createClaims } from "./repeats/claims.js";
import type { HttpEnv, HttpRoute, ServerContext } from "./route.js";
import { ROUTES } from "./routes/index.js";
import { deliverReviews } from "./slack/deliver-reviews.js";

export interface FourfoldServer {
  /** For Hono's `mount` and any other fetch host. `env` is the host's own, and may show the caller's address. */
  fetch(request: Request, env?: unknown): Promise<Response>;
  /** For Express's `use`, and `node:http`. */
  handler(request: IncomingMessage, response: ServerResponse): Promise<void>;
  /** Listens on the options' `host` and `port`, and gives the URL. */
  listen(): Promise<string>;
  /** Takes no more requests, and waits for those under way, 25 seconds at most by default. The app stays open. */
  close(options?: { timeoutMs?: number }): Promise<void>;
}

/** The HTTP API of an app. The options are laid over the `server` of the config that the app was made from. */
export function createServer(app: Fourfold, options: ServerOptions = {}): FourfoldServer {
  return serverOf(app, options, ROUTES);
}

/** For a worker: metrics, health and readiness alone, under the same authentication as the API. */
export function createMonitor(app: Fourfold, options: Pick<ServerOptions, "host" | "port" | "apiKey">): FourfoldServer {
  const routes = ROUTES.filter(({ name = "" }) => ["metrics", "health", "readiness"].includes(name));
  return serverOf(app, { ...options, slack: undefined, log: false }, routes);
}

function serverOf(app: Fourfold, options: ServerOptions, routes: readonly HttpRoute[]): FourfoldServer {
  const services = servicesOf(app);
  const config: FourfoldConfig = services.settings;
  const given = { ...config.server, ...options };
  const apiKey = given.apiKey ?? variable("FOURFOLD_API_KEY");
  const settings = validate(serverOptionsSchema, { ...given, apiKey }, "server options", "invalid_config");

  const authenticator = createAuthenticator(services.db, settings);
  const capacity = createCapacity(settings.limits);
  const metrics = createMetrics(services.db);
  const claimRequest = createClaims(services);
  const context: ServerContext = {
    app,
    services,
    settings,
    routes,
    metrics,
    claimRequest,
    draining: capacity.draining,
  };
  if (settings.slack) void deliverReviews(context, settings.slack);
  const hono = createHono(context, authenticator, capacity);
  const fetch: FourfoldServer["fetch"] = async (request, env) => hono.fetch(request, Object(env));
  const handler = nodeHandler(fetch);
  let listening: Promise<Listener> | undefined;

  const start = async (): Promise<Listener> => {
    if (context.services.key.refusal) throw context.services.key.refusal;
    if (isLoopback(settings.host) || (await authenticator.isSetUp())) return listen(handler, settings);
    throw new FourfoldError(
      "invalid_config",
      `Listening on ${settings.host} needs authentication. Set FOURFOLD_API_KEY, or make a key with: fourfold keys create`,
    );
  };

  return {
    fetch,
    handler,
    async listen() {
      listening ??= start();
      return (await listening).url;
    },
    async close({ timeoutMs = 25_000 } = {}) {
      // The port stays open meanwhile, so that a load balancer is told "not ready" rather than cut off.
      await capacity.drain(timeoutMs);
      await (await listening?.catch(() => undefined))?.close();
    },
  };
}

function createHono(context: ServerContext, authenticator: Authenticator, capacity: Capacity): Hono<HttpEnv> {
  const { settings, routes } = context;
  const gate = createGate(authenticator, settings);
  const hono = new Hono<HttpEnv>();
  for (const middleware of [...MIDDLEWARE.map((make) => make(context)), ...settings.middleware]) hono.use(middleware);
  for (const route of routes) {
    hono.on(route.method, settings.basePath + route.path, dispatch(route, context, gate, capacity));
  }
  for (const path of new Set(routes.map((route) => route.path))) {
    const Allow = routes.flatMap((route) => (route.path === path ? route.method : [])).join(", ");
    hono.all(settings.basePath + path, () => {
      throw new HttpError("method_not_allowed", `This path takes only ${Allow}.`, { headers: { Allow } });
    });
  }
  const unknownPath = new HttpError("not_found", "There is nothing at this path. The routes are in /openapi.json.");
  return hono.notFound((http) => errorResponse(unknownPath, http)).onError(errorResponse);
}

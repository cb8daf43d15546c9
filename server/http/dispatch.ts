import type { Context, Handler } from "hono";
import type { z } from "zod";
import { messageOf, validate } from "../../core/errors.js";
import { asStored, fingerprint } from "../../core/json.js";
import { inputJsonSchema } from "../../workflows/json-schema.js";
import type { Caller } from "../access/authenticator.js";
import type { Gate } from "../access/gate.js";
import type { Call, HttpEnv, HttpRoute, ServerContext } from "../route.js";
import { parseBody, readBytes } from "./body.js";
import type { Capacity, Place, Pool } from "./capacity.js";
import { reportProblem } from "./error-response.js";
import { eventStream, type Frame } from "./event-stream.js";
import { fieldsOf } from "./fields.js";
import { HttpError, problemOf } from "./problem.js";

interface Exchange {
  route: HttpRoute;
  server: ServerContext;
  http: Context<HttpEnv>;
  caller: Caller;
  place: Place;
  timeUp: AbortSignal;
  /** Resolves to whether the client was sent a whole reply that leaves it no cause to ask again. */
  answered: Promise<boolean>;
  settle(answered: boolean): void;
  /** The reply is a stream, which settles when it ends. */
  streaming?: boolean;
}

/** A public route is cheap, and must answer even when the server is full. */
const UNCOUNTED: Place = { hold() {}, openStream: () => new AbortController() };

/** The way of every request: admit the caller, find it a place, read and validate, handle. */
export function dispatch(route: HttpRoute, server: ServerContext, gate: Gate, capacity: Capacity): Handler<HttpEnv> {
  return (http) =>
    withinTime(server.settings.limits.requestMs, http, async (timeUp) => {
      http.set("route", route);
      const caller = await gate.admit(route.access, http);
      timeUp.throwIfAborted();
      const place = route.access === "public" ? UNCOUNTED : capacity.take(poolOf(route, http));
      const exchange: Exchange = { route, server, http, caller, place, timeUp, ...watchReply(http, timeUp) };
      const response = respond(exchange);
      response.then(
        () => exchange.streaming || exchange.settle(true),
        (error) => exchange.settle(isFinal(error)),
      );
      place.hold(response);
      return response;
    });
}

export function acceptsEvents(http: Context): boolean {
  return /\btext\/event-stream\b/i.test(http.req.header("Accept") ?? "");
}

function watchReply(http: Context, timeUp: AbortSignal): Pick<Exchange, "answered" | "settle"> {
  let settle: Exchange["settle"] = () => {};
  const answered = new Promise<boolean>((resolve) => {
    settle = resolve;
  });
  for (const signal of [http.req.raw.signal, timeUp]) onAbort(signal, () => settle(false));
  return { answered, settle };
}

function onAbort(signal: AbortSignal, listener: () => void): void {
  if (signal.aborted) listener();
  else signal.addEventListener("abort", listener);
}

function isFinal(error: unknown): boolean {
  return problemOf(error).status < 500;
}

function poolOf({ access, streams }: HttpRoute, http: Context): Pool {
  if (access === "signed") return "signed";
  return streams === "always" || (streams && acceptsEvents(http)) ? "streams" : "requests";
}

async function respond(exchange: Exchange): Promise<Response> {
  const { route, server, http, caller, place, timeUp } = exchange;
  const { uploadBytes, bodyBytes } = server.settings.limits;
  const query = route.query && parseQuery(route.query, http.req.url);
  const hasBody = route.method !== "GET";
  const bytes = hasBody ? await readBytes(http.req.raw, route.upload ? uploadBytes : bodyBytes) : new Uint8Array();
  const parses = hasBody && route.access !== "signed";
  const body = parses ? await parseBody(route, bytes, http.req.header("Content-Type")) : undefined;
  timeUp.throwIfAborted();

  const reply = await route.handle({
    ...{ ...server, http, query, body, bytes },
    principal: caller.principal,
    params: asStored(http.req.param()),
    get signal() {
      return AbortSignal.any([timeUp, http.req.raw.signal]);
    },
    hold: place.hold,
    async claim(options = {}) {
      const known =
        options.fingerprint ?? fingerprint([caller.principal, http.req.path, Buffer.from(bytes).toString()]);
      const claim = await server.services.work.run(() => server.claimRequest(known, options));
      void exchange.answered.then(claim.settle);
      return claim;
    },
    stream: (open) => stream(exchange, open),
  });
  if (reply === undefined) return http.body(null, 204);
  // A host may have replaced the global Response, so that `instanceof` misses the original.
  return isResponse(reply) ? reply : http.body(JSON.stringify(reply), 200, { "Content-Type": "application/json" });
}

function isResponse(reply: unknown): reply is Response {
  return typeof Object(reply).arrayBuffer === "function";
}

function parseQuery(schema: z.ZodType, url: string): unknown {
  return validate(schema, fieldsOf(new URL(url).searchParams, inputJsonSchema(schema)), "query");
}

async function stream(exchange: Exchange, open: Parameters<Call["stream"]>[0]): Promise<Response> {
  const { server, http, caller, place, timeUp } = exchange;
  const { heartbeatMs } = server.settings;
  const ended = place.openStream();
  const end = (): void => ended.abort();
  const gone = http.req.raw.signal;
  gone.addEventListener("abort", end);
  // A stream must not outlive the key or the token that opened it. One that cannot be checked just now goes on.
  const check = async (): Promise<void> => {
    if (!(await caller.isStillValid().catch(() => true))) end();
  };
  const checking = setInterval(check, heartbeatMs);
  ended.signal.addEventListener("abort", () => clearInterval(checking));
  try {
    const frames = await open(ended.signal);
    // Nobody will read the body in these cases, and so nobody would cancel it.
    if (gone.aborted || timeUp.aborted || http.req.method === "HEAD") end();
    exchange.streaming = true;
    onAbort(ended.signal, () => exchange.settle(false));
    return eventStream(settling(frames, exchange), {
      heartbeatMs,
      ended,
      onError: (error) => ({ event: "error", data: reportProblem(error, http) }),
    });
  } catch (error) {
    end();
    throw error;
  }
}

async function* settling(frames: AsyncIterable<Frame>, { settle }: Exchange): AsyncGenerator<Frame> {
  try {
    yield* frames;
    settle(true);
  } catch (error) {
    settle(isFinal(error));
    throw error;
  }
}

function withinTime(
  ms: number,
  http: Context<HttpEnv>,
  work: (timeUp: AbortSignal) => Promise<Response>,
): Promise<Response> {
  const timeUp = new AbortController();
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => {
      const runId = http.get("runId");
      const advice = runId ? `The run goes on: read it at /v1/runs/${runId}.` : "It may yet take effect.";
      timeUp.abort(new HttpError("timeout", `The request took more than ${ms} ms. ${advice}`));
      reject(timeUp.signal.reason);
    }, ms);
    work(timeUp.signal)
      .then(resolve)
      // Hono passes on whatever is thrown that is not an Error.
      .catch((error) => reject(error instanceof Error ? error : new Error(messageOf(error))))
      .finally(() => clearTimeout(timer));
  });
}

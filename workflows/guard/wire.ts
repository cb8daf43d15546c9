// `if (!reply.ok) throw new Error("The payment failed")` hides a 504 from anything that reads the error. Node reports
// each request of `fetch` and `node:http` on its diagnostics channels, so the guard can see for itself. It reads only
// the method and the status, and only of requests that a write's own code makes.
import { AsyncLocalStorage } from "node:async_hooks";
import { subscribe } from "node:diagnostics_channel";
import type { ClientRequest } from "node:http";
import { isUnsettled } from "./doubt.js";

interface Exchange {
  sent: boolean;
  status?: number;
}

export interface WireWatch {
  during<T>(work: () => T): T;
  /** Whether a request that may change something went out, and got a 5xx or no answer. */
  isUnsettled(): boolean;
}

const SAFE_METHODS = new Set(["GET", "HEAD", "OPTIONS"]);
// The channels belong to the process, so these do too. They hold nothing but what the calls under way have sent.
const watching = new AsyncLocalStorage<Exchange[]>();
const exchanges = new WeakMap<object, Exchange>();
let subscribed = false;

export function watchWire(): WireWatch {
  if (!subscribed) subscribeToRequests();
  const seen: Exchange[] = [];
  return {
    during: (work) => watching.run(seen, work),
    isUnsettled: () => seen.some(({ sent, status }) => (status === undefined ? sent : isUnsettled(status))),
  };
}

/** For Fourfold's own requests inside a tool's call, such as to the model. */
export function unwatched<T>(work: () => T): T {
  return watching.run([], work);
}

function subscribeToRequests(): void {
  subscribed = true;
  const on = (channel: string, listener: (request: ClientRequest, status?: number) => void): void =>
    subscribe(channel, (message) => listener(Object(message).request, Object(message).response?.statusCode));
  const begin = (request: ClientRequest): void => {
    if (SAFE_METHODS.has(request.method)) return;
    const exchange = { sent: false };
    exchanges.set(request, exchange);
    watching.getStore()?.push(exchange);
  };
  const update = (request: object, change: Partial<Exchange>): void =>
    void Object.assign(exchanges.get(request) ?? {}, change);

  on("undici:request:create", begin);
  on("undici:client:sendHeaders", (request) => update(request, { sent: true }));
  on("undici:request:headers", (request, status) => update(request, { status }));
  on("http.client.request.start", (request) => {
    const sent = (): void => update(request, { sent: true });
    begin(request);
    if (request.socket?.connecting) request.socket.once("connect", sent);
    else if (!request.socket?.destroyed) sent();
  });
  on("http.client.response.finish", (request, status) => update(request, { status }));
}

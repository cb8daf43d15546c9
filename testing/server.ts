import type { Principal } from "../core/principal.js";
import { type Fourfold, servicesOf } from "../runtime/fourfold.js";
import { createApiKey } from "../server/access/api-keys.js";
import { createServer, type ServerOptions } from "../server/index.js";
import { afterFile } from "./database.js";

export interface Sent {
  key?: string;
  /** Sent as JSON, with POST unless a method is given. */
  json?: unknown;
  method?: string;
  body?: RequestInit["body"];
  headers?: Record<string, string>;
  signal?: AbortSignal;
}

/** The real server on a free loopback port, closed after the file. */
export async function testServer(app: Fourfold, options: ServerOptions = {}) {
  const server = createServer(app, { port: 0, ...options });
  const url = await server.listen();
  afterFile(() => server.close({ timeoutMs: 100 }));
  return { server, url, ...clientOf(url) };
}

export function clientOf(url: string) {
  const send = (path: string, { key, json, body, method, headers, signal }: Sent = {}): Promise<Response> =>
    fetch(url + path, {
      method: method ?? (json === undefined && body === undefined ? "GET" : "POST"),
      headers: {
        ...(key && { Authorization: `Bearer ${key}` }),
        ...(json !== undefined && { "Content-Type": "application/json" }),
        ...headers,
      },
      body: json === undefined ? body : JSON.stringify(json),
      duplex: "half",
      signal,
    });
  return { send, read: async (path: string, sent?: Sent) => JSON.parse(await (await send(path, sent)).text()) };
}

/** Making the first key turns authentication on, for every server of the app. */
export async function keyFor(app: Fourfold, principal: Principal): Promise<string> {
  return (await createApiKey(servicesOf(app).db, principal)).key;
}

/** Server-sent events as they arrive, without the heartbeats. */
export async function* eventsIn({ body }: Response) {
  let unread = "";
  for await (const text of body?.pipeThrough(new TextDecoderStream()) ?? []) {
    const frames = (unread + text).split("\n\n");
    unread = frames.pop() ?? "";
    for (const frame of frames.filter((each) => !each.startsWith(":"))) {
      const field = (name: string) => new RegExp(`^${name}: (.*)$`, "m").exec(frame)?.[1];
      yield { id: field("id"), event: field("event"), data: JSON.parse(field("data") ?? "") };
    }
  }
}

import { once } from "node:events";
import { createServer, type IncomingMessage, type ServerResponse, STATUS_CODES } from "node:http";
import { type AddressInfo, isIPv6 } from "node:net";
import type { Duplex } from "node:stream";
import { getRequestListener, RequestError } from "@hono/node-server";
import { FourfoldError, messageOf } from "../../core/errors.js";
import type { ServerSettings } from "../config.js";
import { HttpError, problemOf } from "./problem.js";

type NodeHandler = (request: IncomingMessage, response: ServerResponse) => Promise<void>;

export interface Listener {
  url: string;
  close(): Promise<void>;
}

/** Longer than a load balancer's usual minute, so that it never reuses a connection that we have just closed. */
const KEEP_ALIVE_MS = 65_000;
/** Time to send the headers. Then the reply is 408. Node's `--max-http-header-size` bounds their size. @limit HTTP */
const HEADERS_MS = 20_000;
const LAST_BYTES_MS = 500;

export function nodeHandler(fetch: (request: Request, env: unknown) => Promise<Response>): NodeHandler {
  const listener = getRequestListener(fetch, {
    overrideGlobalObjects: false,
    errorHandler(error) {
      const problem = problemOf(error instanceof RequestError ? malformed() : error);
      return Response.json(problem, {
        status: problem.status,
        headers: { "Content-Type": "application/problem+json" },
      });
    },
  });
  return (request, response) => listener(withRawBody(request), response);
}

export async function listen(handler: NodeHandler, settings: ServerSettings): Promise<Listener> {
  const { host, port, basePath, limits, heartbeatMs } = settings;
  const timeouts = { keepAliveTimeout: KEEP_ALIVE_MS, headersTimeout: HEADERS_MS, connectionsCheckingInterval: 5000 };
  const server = createServer(timeouts, handler).on("clientError", refuseMalformed);
  // A connection that has been silent for longer than any reply can take belongs to a client that no longer reads.
  server.setTimeout(Math.max(limits.requestMs, heartbeatMs) + KEEP_ALIVE_MS);
  try {
    await once(server.listen({ port, host, backlog: 4096 }), "listening");
  } catch (error) {
    throw new FourfoldError("invalid_config", `Cannot listen (${messageOf(error)}). Choose another port or host.`);
  }
  return {
    url: `http://${isIPv6(host) ? `[${host}]` : host}:${(server.address() as AddressInfo).port}${basePath}`,
    async close() {
      const timer = setTimeout(() => server.closeAllConnections(), LAST_BYTES_MS);
      await new Promise((resolve) => server.close(resolve));
      clearTimeout(timer);
    },
  };
}

/** A body parser in front of us, such as `express.json()`, has used up the stream and left what it read. */
function withRawBody(request: IncomingMessage & { body?: unknown; rawBody?: unknown }): IncomingMessage {
  const { body } = request;
  if (body !== undefined && request.readableEnded) {
    request.rawBody ??= Buffer.isBuffer(body) ? body : Buffer.from(JSON.stringify(body));
  }
  return request;
}

function malformed(): HttpError {
  return new HttpError("invalid_input", "This is not a well-formed HTTP request. Check its URL and its headers.");
}

function refuseMalformed(error: NodeJS.ErrnoException, socket: Duplex): void {
  // With a reply under way, a second one would be read as part of it.
  if (!socket.writable || Reflect.get(socket, "_httpMessage")?.headersSent) return void socket.destroy();
  const refusals: Record<string, HttpError> = {
    HPE_HEADER_OVERFLOW: new HttpError("too_large", "The URL and headers are too long. Shorten them.", { status: 431 }),
    ERR_HTTP_REQUEST_TIMEOUT: new HttpError("timeout", "The request came too slowly. Send it again.", { status: 408 }),
  };
  const problem = problemOf(refusals[error.code ?? ""] ?? malformed());
  const body = JSON.stringify(problem);
  const head = [
    `HTTP/1.1 ${problem.status} ${STATUS_CODES[problem.status]}`,
    "Content-Type: application/problem+json",
    `Content-Length: ${Buffer.byteLength(body)}`,
    "Connection: close",
  ];
  socket.end(`${head.join("\r\n")}\r\n\r\n${body}`, () => socket.destroy());
}

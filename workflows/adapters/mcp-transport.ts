import { ChildProcess } from "node:child_process";
import { Socket } from "node:net";
import { StdioClientTransport } from "@modelcontextprotocol/sdk/client/stdio.js";
import { StreamableHTTPClientTransport } from "@modelcontextprotocol/sdk/client/streamableHttp.js";
import type { Transport } from "@modelcontextprotocol/sdk/shared/transport.js";
import type { McpServer } from "./mcp-server.js";

/** A transport that does not keep the process alive while it is idle. During a request, the request's timer does. */
export function mcpTransport(server: McpServer): Transport {
  if ("url" in server) {
    const options = { requestInit: { headers: server.headers }, fetch: withoutListening };
    return new StreamableHTTPClientTransport(new URL(server.url), options);
  }
  // Beyond `env`, the SDK passes on only PATH, HOME and the like.
  const set = Object.entries(server.env ?? {}).flatMap(([name, value]) => (value === undefined ? [] : [[name, value]]));
  return new BackgroundStdioTransport({ ...server, env: Object.fromEntries(set) });
}

/** Declines the standing stream of notifications, as a server may. A broken reply can still be resumed. */
async function withoutListening(url: string | URL, init?: RequestInit): Promise<Response> {
  const listens = init?.method === "GET" && !new Headers(init.headers).has("last-event-id");
  return listens ? new Response(null, { status: 405 }) : fetch(url, init);
}

class BackgroundStdioTransport extends StdioClientTransport {
  override async start(): Promise<void> {
    await super.start();
    for (const handle of this.handles()) handle.unref();
  }

  override close(): Promise<void> {
    // Otherwise Node would find nothing to wait for, and exit in the middle of the caller's `await`.
    this.handles()[0]?.ref();
    return super.close();
  }

  /** The child and its pipes. The SDK has no accessor for them. */
  private handles(): (ChildProcess | Socket)[] {
    const child: unknown = Reflect.get(this, "_process");
    if (!(child instanceof ChildProcess)) return [];
    return [child, ...[child.stdin, child.stdout].filter((pipe) => pipe instanceof Socket)];
  }
}

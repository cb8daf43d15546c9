import { setTimeout as sleep } from "node:timers/promises";
import { Client } from "@modelcontextprotocol/sdk/client/index.js";
import { StreamableHTTPClientTransport, StreamableHTTPError } from "@modelcontextprotocol/sdk/client/streamableHttp.js";
import {
  type CallToolResult,
  CallToolResultSchema,
  ErrorCode,
  ListToolsResultSchema,
  McpError,
  type Tool as McpTool,
} from "@modelcontextprotocol/sdk/types.js";
import { messageOf } from "../../core/errors.js";
import required from "../../core/required.cjs";
import { foreignError } from "../guard/doubt.js";
import type { ToolContext } from "../tool.js";
import { labelOfServer, type McpServer } from "./mcp-server.js";
import { mcpTransport } from "./mcp-transport.js";

export interface McpConnection {
  list(): Promise<McpTool[]>;
  /** Gives the tool's output. What it throws says whether the call may have taken effect. */
  call(name: string, args: unknown, context: ToolContext): Promise<unknown>;
  /** Waits for the calls under way. A later call connects again. */
  close(): Promise<void>;
}

/** Time for an MCP server to connect, or to list its tools. @limit Workflows */
const SETUP_MS = 30_000;
const SETUP = { timeout: SETUP_MS };
/** The guarded call keeps a tool's time, through its signal. */
const NO_TIMEOUT = 2 ** 31 - 1;
const GOODBYE_MS = 1000;
/** Pages of an MCP server's tools. @limit Workflows */
const MAX_PAGES = 100;
const TURNED_AWAY = new Set([ErrorCode.InvalidRequest, ErrorCode.MethodNotFound, ErrorCode.InvalidParams]);

/** Connects on first use, and again after the server has gone. */
export function mcpConnection(server: McpServer): McpConnection {
  let current: Promise<Client> | undefined;
  const underWay = new Set<Promise<unknown>>();

  function connected(): Promise<Client> {
    if (current) return current;
    const forget = (): void => {
      if (current === connecting) current = undefined;
    };
    const connecting = connect(server, forget);
    connecting.catch(forget);
    current = connecting;
    return connecting;
  }

  async function send(name: string, args: unknown, context: ToolContext, mayRenew: boolean): Promise<CallToolResult> {
    const { signal, idempotencyKey } = context;
    const client = await connected().catch((error: unknown) => {
      throw new Error(`cannot reach ${labelOfServer(server)}: ${messageOf(error)}`);
    });
    const params = { name, arguments: Object(args), _meta: { "fourfold/idempotencyKey": idempotencyKey } };
    try {
      // Not `callTool`, whose error for an ill-formed output looks like one for a call that was never made.
      return await client.request({ method: "tools/call", params }, CallToolResultSchema, {
        signal,
        timeout: NO_TIMEOUT,
      });
    } catch (error) {
      // The server has forgotten the session, as after a restart, and has not looked at the call.
      if (!(mayRenew && error instanceof StreamableHTTPError && error.code === 404)) throw failure(error, server);
      await client.close();
      return send(name, args, context, false);
    }
  }

  return {
    async list() {
      const client = await connected();
      const tools: McpTool[] = [];
      let cursor: string | undefined;
      for (let pages = 0; pages < MAX_PAGES; pages++) {
        const page = await client.request({ method: "tools/list", params: { cursor } }, ListToolsResultSchema, SETUP);
        tools.push(...page.tools);
        cursor = page.nextCursor;
        if (!cursor) return tools;
      }
      throw new Error(`its list of tools has more than ${MAX_PAGES} pages`);
    },

    async call(name, args, context) {
      const sending = send(name, args, context, true);
      underWay.add(sending);
      return outputOf(await sending.finally(() => underWay.delete(sending)));
    },

    async close() {
      const closing = current;
      current = undefined;
      await Promise.allSettled(underWay);
      await closing?.then(disconnect, () => {});
    },
  };
}

async function connect(server: McpServer, onClose: () => void): Promise<Client> {
  const { name, version } = required.manifest();
  const client = new Client({ name, version });
  client.onclose = onClose;
  await client.connect(mcpTransport(server), SETUP);
  return client;
}

/** Closing the client alone would leave its session on the server. */
async function disconnect(client: Client): Promise<void> {
  if (client.transport instanceof StreamableHTTPClientTransport) {
    const ending = client.transport.terminateSession().catch(() => {});
    await Promise.race([ending, sleep(GOODBYE_MS, undefined, { ref: false })]);
  }
  await client.close();
}

/** Only an answer that turns the call away shows that nothing was changed. After any other fault, nobody knows. */
function failure(error: unknown, server: McpServer): Error {
  const message = `${labelOfServer(server)}: ${messageOf(error)}`;
  if (error instanceof McpError && TURNED_AWAY.has(error.code)) return refusal(message);
  const status = error instanceof StreamableHTTPError ? (error.code ?? 0) : 0;
  const neverArrived = error instanceof Error && /^(?:ECONNREFUSED|ENOTFOUND)$/.test(Object(error.cause).code);
  if (neverArrived || (status >= 400 && status < 500)) return new Error(message);
  return Object.assign(new Error(`no outcome came from ${message}`), { code: "ECONNRESET" });
}

function outputOf({ content, structuredContent, isError }: CallToolResult): unknown {
  const text = content.map(textOf).join("\n");
  if (isError) throw foreignError(text || "the tool gave an error with no message");
  if (structuredContent) return structuredContent;
  try {
    // Many servers send JSON as text. Parsed, its parts can be passed to later steps.
    return /^\s*[[{]/.test(text) ? JSON.parse(text, keepingIdsExact) : text || undefined;
  } catch {
    return text;
  }
}

function keepingIdsExact(_: string, value: unknown): unknown {
  if (Number.isInteger(value) && !Number.isSafeInteger(value)) throw new RangeError("Parsing would round a number.");
  return value;
}

function textOf(part: CallToolResult["content"][number]): string {
  if (part.type === "text") return part.text;
  if (part.type === "resource") return "text" in part.resource ? part.resource.text : part.resource.uri;
  return part.type === "resource_link" ? part.uri : `(${part.type}, ${part.mimeType})`;
}

/** An answer from a working server, which asking again would not change. */
function refusal(message: string): Error {
  return Object.assign(new Error(message), { retryable: false });
}

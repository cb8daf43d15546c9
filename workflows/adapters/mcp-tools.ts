import type { Tool as McpTool } from "@modelcontextprotocol/sdk/types.js";
import { z } from "zod";
import { FourfoldError, messageOf, validate } from "../../core/errors.js";
import { defineTool, type Tool, type ToolContext } from "../tool.js";
import { closedBy } from "./close-tools.js";
import type { McpConnection } from "./mcp-connection.js";
import { labelOfServer, type McpServer, serverSchemaFor } from "./mcp-server.js";
import { overridesSchema, type ToolOverrides, withOverrides } from "./overrides.js";

export interface McpToolOverrides extends Omit<ToolOverrides, "undo"> {
  /** `context.call` reaches any tool of the same server, also one that is left out. */
  undo?(
    input: unknown,
    output: unknown,
    context: ToolContext & { call(name: string, args: unknown): Promise<unknown> },
  ): unknown;
}

type Overrides = Record<string, McpToolOverrides | false>;

const EVERY_TOOL = "*";

/**
 * The tools of an MCP server. `overrides` is by the server's names, with "*" for what all share; `false` leaves a tool
 * out. A server's own hints, such as `readOnlyHint`, are not trusted. The tools are listed once, at start.
 *
 * An output is the reply's `structuredContent`, else its text, and images and audio are only named. A call's
 * idempotency key is sent as `_meta["fourfold/idempotencyKey"]`. A connection that is lost during a write leaves an
 * unknown outcome; over HTTP, a reply that breaks off halfway shows only at the tool's time-out.
 */
export async function mcpTools(server: McpServer, overrides: Overrides = {}): Promise<Tool[]> {
  validate(serverSchemaFor(server), server, "MCP server", "invalid_config");
  const label = labelOfServer(server);
  validate(z.record(z.string(), z.unknown()), overrides, `overrides for ${label}`, "invalid_config");
  for (const [name, each] of Object.entries(overrides)) {
    if (each !== false) validate(overridesSchema, each, `overrides of tool "${name}"`, "invalid_config");
  }

  const connection = (await import("./mcp-connection.js")).mcpConnection(server);
  try {
    const listed = await connection.list();
    requireListed(overrides, listed, label);
    return listed.flatMap((tool) => {
      const shared = overrides[EVERY_TOOL];
      const own = Object.hasOwn(overrides, tool.name) ? overrides[tool.name] : shared;
      // A tool that runs only as an MCP task refuses every plain call.
      const isLeftOut = own === false || tool.execution?.taskSupport === "required";
      return isLeftOut ? [] : [adapt(tool, { ...(shared || {}), ...own }, connection)];
    });
  } catch (error) {
    await connection.close();
    if (error instanceof FourfoldError) throw error;
    const advice = "url" in server ? "Check its URL and headers." : "Check that the command runs by itself.";
    throw new FourfoldError("invalid_config", `Cannot list the tools of ${label} (${messageOf(error)}). ${advice}`);
  }
}

function adapt(tool: McpTool, { undo, ...overrides }: McpToolOverrides, connection: McpConnection): Tool {
  const { name, description, inputSchema: schema } = tool;
  const adapted = defineTool({
    ...withOverrides({ name, description, schema }, overrides),
    run: (input, context) => connection.call(name, input, context),
    undo:
      undo &&
      ((input, output, context) =>
        undo(input, output, { ...context, call: (other, args) => connection.call(other, args, context) })),
  });
  return closedBy(adapted, connection.close);
}

/** A misspelt name would otherwise leave a tool without its roles. */
function requireListed(overrides: Overrides, listed: McpTool[], label: string): void {
  const names = listed.map(({ name }) => name);
  const stray = Object.keys(overrides).find((name) => name !== EVERY_TOOL && !names.includes(name));
  if (stray === undefined) return;
  throw new FourfoldError("invalid_config", `There is no tool "${stray}" on ${label}. It has: ${names.join(", ")}.`);
}

import { Server } from "@modelcontextprotocol/sdk/server/index.js";
import { CallToolRequestSchema, ErrorCode, ListToolsRequestSchema, McpError } from "@modelcontextprotocol/sdk/types.js";
import type { Principal } from "../../core/principal.js";
import type { Fourfold } from "../../runtime/fourfold.js";
import { isFault, problemOf } from "../http/problem.js";
import { logFault } from "../observability/log.js";
import { VERSION } from "../version.js";
import { offeredTools } from "./offered-tools.js";

const INSTRUCTIONS = `Fourfold answers from this organisation's documents, with quotes that it has checked, and runs \
its workflows. Pass on an answer's sources. When it abstains, say so rather than guess. A run that awaits review \
goes on only when a person has decided it elsewhere: tell the user, and read it later with get_run.`;

/** The low-level server, since the tools' schemas are JSON Schema already and their input is validated further down. */
export function createMcpServer(app: Fourfold, principal: Principal): Server {
  const tools = offeredTools(app, principal);
  const server = new Server(
    { name: "fourfold", version: VERSION },
    { capabilities: { tools: {} }, instructions: INSTRUCTIONS },
  );

  server.setRequestHandler(ListToolsRequestSchema, () => ({
    tools: tools.map(({ name, description, input, writes }) => ({
      name,
      description,
      inputSchema: { ...(input() as object), type: "object" as const },
      annotations: { readOnlyHint: !writes },
    })),
  }));

  server.setRequestHandler(CallToolRequestSchema, async ({ params }, { signal }) => {
    const tool = tools.find(({ name }) => name === params.name);
    if (!tool) throw new McpError(ErrorCode.InvalidParams, `There is no tool named "${params.name}".`);
    try {
      const { text, data, failed } = await tool.call(params.arguments ?? {}, signal);
      return { content: [{ type: "text", text }], structuredContent: { ...data }, isError: failed };
    } catch (error) {
      if (isFault(error)) logFault(error);
      return { content: [{ type: "text", text: problemOf(error).detail }], isError: true };
    }
  });
  return server;
}

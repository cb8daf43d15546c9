import { z } from "zod";
import { defineRoute, type HttpRoute } from "../route.js";

/** One message a request, since a batch would start many runs in one request's place. */
const messageSchema = z.strictObject({
  jsonrpc: z.literal("2.0"),
  id: z.union([z.string(), z.number()]).optional(),
  method: z.string().optional(),
  params: z.unknown().optional(),
  result: z.unknown().optional(),
  error: z.unknown().optional(),
});

export const mcpRoutes: HttpRoute[] = [
  defineRoute({
    method: "POST",
    path: "/mcp",
    name: "mcp",
    summary: "The Model Context Protocol, over Streamable HTTP. It keeps no session, so any server can answer.",
    access: "caller",
    body: messageSchema,
    example: { jsonrpc: "2.0", id: 1, method: "tools/list" },
    response: messageSchema,
    async handle({ app, principal, http, body }) {
      const [{ createMcpServer }, { WebStandardStreamableHTTPServerTransport: Transport }] = await Promise.all([
        import("../clients/mcp-server.js"),
        import("@modelcontextprotocol/sdk/server/webStandardStreamableHttp.js"),
      ]);
      const server = createMcpServer(app, principal);
      const transport = new Transport({ enableJsonResponse: true });
      await server.connect(transport);
      // The reply is always JSON, so a client need not accept events as well.
      const headers = { ...http.req.header(), accept: "application/json, text/event-stream" };
      const request = new Request(http.req.url, { method: "POST", headers });
      return transport.handleRequest(request, { parsedBody: body }).finally(() => server.close());
    },
  }),
];

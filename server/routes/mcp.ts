import { randomUUID } from "node:crypto";
import { PassThrough } from "node:stream";
import { z } from "zod";
import { fingerprint } from "../../core/json.js";
import { cancelMcpCall } from "../../store/requests.js";
import { cancelForCall } from "../clients/mcp-run.js";
import { acceptsEvents } from "../http/dispatch.js";
import { type Call, defineRoute, type HttpRoute } from "../route.js";

/** One message a request, since a batch would start many runs in one request's place. */
const messageSchema = z.strictObject({
  jsonrpc: z.literal("2.0"),
  id: z.union([z.string(), z.number()]).optional(),
  method: z.string().optional(),
  params: z.unknown().optional(),
  result: z.unknown().optional(),
  error: z.unknown().optional(),
});

type McpRequest = Call<string, unknown, z.infer<typeof messageSchema>>;

const cancellationSchema = z.object({
  method: z.literal("notifications/cancelled"),
  params: z.object({ requestId: z.union([z.string(), z.number()]) }),
});
const wantsProgressSchema = z.object({
  id: z.union([z.string(), z.number()]),
  method: z.literal("tools/call"),
  params: z.object({ _meta: z.object({ progressToken: z.union([z.string(), z.number()]) }) }),
});

export const mcpRoutes: HttpRoute[] = [
  defineRoute({
    method: "POST",
    path: "/mcp",
    name: "mcp",
    summary: "The Model Context Protocol, over Streamable HTTP. Any server can answer any message.",
    access: "caller",
    body: messageSchema,
    example: { jsonrpc: "2.0", id: 1, method: "tools/list" },
    response: messageSchema,
    async handle(call) {
      const cancellation = cancellationSchema.safeParse(call.body).data;
      if (cancellation) await cancel(call, cancellation.params.requestId);
      if (!acceptsEvents(call.http) || !wantsProgressSchema.safeParse(call.body).success) return exchange(call);
      return call.stream(() => {
        const frames = new PassThrough({ objectMode: true });
        const reply = exchange(call, (data) => frames.writable && frames.write({ data }))
          .then(async (response) => frames.end({ data: { ...Object(await response.json()), id: call.body.id } }))
          .catch((error) => frames.destroy(error));
        call.hold(reply);
        return frames;
      });
    },
  }),
];

/** Gives the message to a server of its own, and gives the reply as JSON. */
async function exchange(call: McpRequest, notify?: (notification: object) => void): Promise<Response> {
  const { app, principal, http, body } = call;
  const [{ createMcpServer }, { WebStandardStreamableHTTPServerTransport: Transport }] = await Promise.all([
    import("../clients/mcp-server.js"),
    import("@modelcontextprotocol/sdk/server/webStandardStreamableHttp.js"),
  ]);
  const server = createMcpServer(app, principal, {
    id: callId(call, body.id),
    claim: (fingerprint, options) => call.claim({ ...options, fingerprint }),
    onStart: (runId) => http.set("runId", runId),
  });
  const sessionIdGenerator = body.method === "initialize" ? randomUUID : undefined;
  const transport = new Transport({ enableJsonResponse: true, sessionIdGenerator });
  const send = transport.send.bind(transport);
  transport.send = async (message, options) => ("id" in message ? send(message, options) : notify?.(message));
  await server.connect(transport);
  // A client need not accept events as well.
  const headers = { ...http.req.header(), accept: "application/json, text/event-stream" };
  const request = new Request(http.req.url, { method: "POST", headers });
  return transport.handleRequest(request, { parsedBody: body }).finally(() => server.close());
}

async function cancel(call: McpRequest, requestId: string | number): Promise<void> {
  const id = callId(call, requestId);
  const runId = id && (await cancelMcpCall(call.services.db, id));
  if (runId) await cancelForCall(call.app, runId, call.principal);
}

/** Clients all count their calls from the same number. The session's id keeps them apart, and is stored nowhere. */
function callId({ http, principal }: McpRequest, requestId: string | number | undefined): string | undefined {
  const session = http.req.header("Mcp-Session-Id");
  return session && requestId !== undefined ? fingerprint([principal.id, session, requestId]) : undefined;
}

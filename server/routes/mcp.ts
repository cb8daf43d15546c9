import { randomUUID } from "node:crypto";
import { PassThrough } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import { z } from "zod";
import { fingerprint } from "../../core/json.js";
import { cancelMcpCall, leaveMcpAnswer, takeMcpAnswer } from "../../store/requests.js";
import type { Elicit } from "../clients/mcp-elicit.js";
import { cancelForCall } from "../clients/mcp-run.js";
import type { Carrier } from "../clients/mcp-server.js";
import { acceptsEvents } from "../http/dispatch.js";
import { type Call, defineRoute, type HttpRoute } from "../route.js";

/** One message a request, since a batch would start many runs in one request's place. */
const messageSchema = z.strictObject({
  jsonrpc: z.literal("2.0").describe("The version of JSON-RPC."),
  id: z.union([z.string(), z.number()]).optional().describe("Of a request, or of the request that this answers."),
  method: z.string().optional().describe("Of a request or a notification."),
  params: z.unknown().optional().describe("The method's arguments."),
  result: z.unknown().optional().describe("The client's answer to a question of the server's."),
  error: z.unknown().optional().describe("In place of `result`."),
});

type McpRequest = Call<string, unknown, z.infer<typeof messageSchema>>;

const cancellationSchema = z.object({
  method: z.literal("notifications/cancelled"),
  params: z.object({ requestId: z.union([z.string(), z.number()]) }),
});
const toolCallSchema = z.object({ id: z.union([z.string(), z.number()]), method: z.literal("tools/call") });
const wantsProgressSchema = z.object({ _meta: z.object({ progressToken: z.union([z.string(), z.number()]) }) });
/** A client that names no mode of elicitation has forms. */
const canElicitSchema = z.object({
  capabilities: z.object({ elicitation: z.union([z.strictObject({}), z.object({ form: z.object({}) })]) }),
});
const actionSchema = z.object({ action: z.enum(["accept", "decline", "cancel"]) });

/** No server keeps a session, so its id says whether the client can ask its user. */
const CAN_ELICIT = ".elicit";
const ANSWER_POLL_MS = 100;

/** The stream of one tool call, on which the server can send messages of its own. */
interface Channel {
  send(message: object): void;
  closed: AbortSignal;
}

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
      if (call.body.method === undefined) await passOnAnswer(call);
      const mayHear = wantsProgressSchema.safeParse(call.body.params).success || canElicit(call);
      if (!acceptsEvents(call.http) || !mayHear || !toolCallSchema.safeParse(call.body).success) return exchange(call);
      return call.stream((closed) => {
        const frames = new PassThrough({ objectMode: true });
        const reply = exchange(call, { send: (data) => frames.writable && frames.write({ data }), closed })
          .then(async (response) => frames.end({ data: { ...Object(await response.json()), id: call.body.id } }))
          .catch((error) => frames.destroy(error));
        call.hold(reply);
        return frames;
      });
    },
  }),
];

/** Gives the message to a server of its own, and gives the reply as JSON. */
async function exchange(call: McpRequest, channel?: Channel): Promise<Response> {
  const { app, principal, http, body } = call;
  const [{ createMcpServer }, { WebStandardStreamableHTTPServerTransport: Transport }] = await Promise.all([
    import("../clients/mcp-server.js"),
    import("@modelcontextprotocol/sdk/server/webStandardStreamableHttp.js"),
  ]);
  const carrier: Carrier = {
    id: callId(call, body.id),
    claim: (fingerprint, options) => call.claim({ ...options, fingerprint }),
    onStart: (runId) => http.set("runId", runId),
    elicit: channel && canElicit(call) ? elicitOn(channel, call) : undefined,
  };
  const server = createMcpServer(app, principal, { carrier, relayConsent: call.settings.relayConsent });
  const newSession = (): string => randomUUID() + (canElicitSchema.safeParse(body.params).success ? CAN_ELICIT : "");
  const sessionIdGenerator = body.method === "initialize" ? newSession : undefined;
  const transport = new Transport({ enableJsonResponse: true, sessionIdGenerator });
  const send = transport.send.bind(transport);
  transport.send = async (message, options) => ("id" in message ? send(message, options) : channel?.send(message));
  await server.connect(transport);
  // A client need not accept events as well.
  const headers = { ...http.req.header(), accept: "application/json, text/event-stream" };
  const request = new Request(http.req.url, { method: "POST", headers });
  return transport.handleRequest(request, { parsedBody: body }).finally(() => server.close());
}

function canElicit({ http }: McpRequest): boolean {
  return http.req.header("Mcp-Session-Id")?.endsWith(CAN_ELICIT) ?? false;
}

/** The client posts its answer to any server, so the two meet in the database. */
function elicitOn({ send, closed }: Channel, call: McpRequest): Elicit {
  return async (params, stop) => {
    const id = randomUUID();
    const signal = AbortSignal.any([stop, closed, call.draining]);
    const actions = new Map(actionSchema.shape.action.options.map((action) => [answerId(call, id, action), action]));
    const withdraw = (): void => send({ jsonrpc: "2.0", method: "notifications/cancelled", params: { requestId: id } });
    signal.addEventListener("abort", withdraw);
    send({ jsonrpc: "2.0", id, method: "elicitation/create", params });
    for (;;) {
      await sleep(ANSWER_POLL_MS, undefined, { signal });
      const action = actions.get((await takeMcpAnswer(call.services.db, [...actions.keys()])) ?? "");
      if (!action) continue;
      signal.removeEventListener("abort", withdraw);
      return action;
    }
  };
}

/** An error in place of an answer leaves the question open, as closing the dialog does. */
async function passOnAnswer(call: McpRequest): Promise<void> {
  const { id, result } = call.body;
  if (id === undefined || !canElicit(call)) return;
  await leaveMcpAnswer(call.services.db, answerId(call, id, actionSchema.safeParse(result).data?.action ?? "cancel"));
}

function answerId(call: McpRequest, questionId: string | number, action: string): string {
  return fingerprint([callId(call, questionId), action]);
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
